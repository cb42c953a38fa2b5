import { any, delay, Module, source } from '../../../../dsl/index.js';
import type { Stream, UInt } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { OPERAND_STREAMS, OperandMode, OperandSize, OperandUse, RamType, SdpInput } from '../../registers/index.js';
import { blockOf, type StageName } from '../../registers/index.js';
import { placeOf } from '../cube-place.js';
import { specialsIn } from '../data-types.js';
import { unitPort, readPort, type ReadPort, type WithSpec } from '../links.js';
import { unitRegisters } from '../unit-registers.js';
import { isFloatType, layoutOf, setLayout } from './layout.js';
import { cubeOf, extentOf } from './placement.js';
import { SdpInputReader, SdpOperandReader, type Reader } from './readers.js';
import { Operands, stagesOf, Stored, type OperandsType } from './stage.js';

const OPERAND_CLIENTS = { BS: 'SDP_B', BN: 'SDP_N', EW: 'SDP_E' } as const;

type Counter = `${'MRDMA' | (typeof OPERAND_STREAMS)[StageName]}_STALL` | `STATUS_${'NAN' | 'INF'}_INPUT_NUM`;

export type SdpReadPorts = { readonly SDP: ReadPort } & {
  readonly [Client in (typeof OPERAND_CLIENTS)[StageName]]?: ReadPort;
};

/** A port for the input, and one for the operands of each stage that the spec has. */
export function sdpReadPorts(spec: NvdlaSpec): SdpReadPorts {
  const inputPort = readPort(spec);
  const operandPorts = stagesOf(spec).map(({ name }) => [OPERAND_CLIENTS[name], readPort(spec)] as const);
  return { SDP: inputPort, ...Object.fromEntries(operandPorts) };
}

/**
 * SDP_RDMA: fetches SDP's input and operands, and offers them in the order and at the widths that SDP uses. It knows
 * nothing of SDP's registers, and goes on to its next layer as soon as it has handed this one over.
 */
export class SdpRdma extends Module<WithSpec> {
  registers = unitPort();
  readers = sdpReadPorts(this.params.spec);
  elements = source(Stored(this.params.spec));
  /** Has only the stages of the spec. */
  operands = Object.fromEntries(
    stagesOf(this.params.spec).map(({ name, lanes }) => [name, source(Operands(lanes))]),
  ) as Record<StageName, Stream<OperandsType>>;

  build(): void {
    const { spec } = this.params;
    const stages = stagesOf(spec);
    const stalls = ['MRDMA', ...stages.map(({ name }) => OPERAND_STREAMS[name])].map((dma) => [`${dma}_STALL`, 1]);
    const floatsInAtom = spec.atomBytes / 2;
    const counters = {
      ...Object.fromEntries(stalls),
      ...(spec.fp16 && { STATUS_NAN_INPUT_NUM: floatsInAtom, STATUS_INF_INPUT_NUM: floatsInAtom }),
    } as Record<Counter, number>;
    const { layer, start, running, done, gains } = unitRegisters(blockOf(spec, 'SDP_RDMA'), this.registers, {
      counters,
    });
    const isFromConvolution = layer.FLYING_MODE.eq(SdpInput.convolution);
    const stored = layoutOf(spec, layer, layer.IN_PRECISION, isFromConvolution);
    const processed = layoutOf(spec, layer, layer.PROC_PRECISION, isFromConvolution);

    const attach = ({ runs, atoms }: Reader, port: ReadPort, ramType: UInt, stallGain: UInt): void => {
      runs.to(port.runs);
      port.atoms.to(atoms);
      port.isPrimary.set(ramType.eq(RamType.primary));
      stallGain.set(layer.PERF_DMA_EN.and(runs.valid, port.runs.ready.not()).asUInt());
    };

    const inputReader = new SdpInputReader({ spec });
    inputReader.start.set(start.and(isFromConvolution.not()));
    inputReader.cube.set(cubeOf(placeOf(spec, layer, 'SRC'), extentOf(spec, layer, stored)));
    setLayout(inputReader.layout, stored);
    inputReader.out.to(this.elements);
    attach(inputReader, this.readers.SDP, layer.SRC_RAM_TYPE, gains.MRDMA_STALL);

    const isCounting = isFloatType(spec, layer.IN_PRECISION)?.and(layer.PERF_NAN_INF_COUNT_EN, inputReader.atoms.fire);
    if (isCounting) {
      const { nans, infinities } = specialsIn(this.readers.SDP.atoms.data, isCounting);
      gains.STATUS_NAN_INPUT_NUM.set(delay(nans, { reset: 0 }));
      gains.STATUS_INF_INPUT_NUM.set(delay(infinities, { reset: 0 }));
    }

    const operandReaders = stages.map(({ name, lanes }) => {
      const dma = OPERAND_STREAMS[name];
      const reader = new SdpOperandReader({ spec, lanes }).named(`${name.toLowerCase()}_reader`);
      reader.start.set(start.and(layer[`${dma}_DISABLE`].not()));
      reader.cube.set(cubeOf(placeOf(spec, layer, name), extentOf(spec, layer, processed)));
      setLayout(reader.layout, processed);
      reader.format.hasBoth.set(layer[`${dma}_DATA_USE`].eq(OperandUse.both));
      reader.format.hasTwoBytes.set(layer[`${dma}_DATA_SIZE`].eq(OperandSize.twoBytes));
      reader.isPerKernel.set(layer[`${dma}_DATA_MODE`].eq(OperandMode.perKernel));
      reader.isFromConvolution.set(isFromConvolution);
      reader.out.to(this.operands[name]);
      attach(reader, this.readers[OPERAND_CLIENTS[name]] as ReadPort, layer[`${dma}_RAM_TYPE`], gains[`${dma}_STALL`]);
      return reader;
    });

    done.set(running.and(any([inputReader, ...operandReaders].map(({ isBusy }) => isBusy)).not()));
  }
}
