/** SDP_RDMA's streams. Their inputs hold still from `start` until `isBusy` falls, when all has been handed over. */

import { Bool, input, Module, output, SInt, sink, source, Vec } from '../../../../dsl/index.js';
import type { BitsType } from '../../../../dsl/index.js';
import { narrowOrWide } from '../either.js';
import { Atom, elementBits, Run, sdpLanes, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';
import { busyBetween } from './busy.js';
import { cubeCounter } from './cube-counter.js';
import { hasWideItems, layoutInputs, refit, setLayout } from './layout.js';
import { SdpOperandRing } from './operand-ring.js';
import { OperandFormat, SdpOperandUnpacker, scaleOf } from './operand-unpacker.js';
import { extentOfCube, isSinglePosition, walk } from './placement.js';
import { Operands, Stored, type ElementsType, type StageParams } from './stage.js';

export abstract class Reader<Params extends WithSpec = WithSpec> extends Module<Params> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  runs = source(Run(this.params.spec));
  atoms = sink(Atom(this.params.spec));
  isBusy = output(Bool);
}

/** The input of a layer that runs from memory. */
export class SdpInputReader extends Reader {
  layout = layoutInputs(this.params.spec, 'isWide', 'isPaired');
  out = source(Stored(this.params.spec));

  build(): void {
    const { spec } = this.params;
    const { start, cube, layout, atoms } = this;
    const { atomBytes } = spec;
    walk(spec, { start, cube, isPacked: isSinglePosition(cube), layout }).runs.to(this.runs);

    const elements = narrowOrWide<BitsType, ElementsType>(atoms, layout.isWide, {
      narrow: (items) => {
        const bytes = items.map((atom) => atom.as(Vec(SInt(8), atomBytes))).resize(sdpLanes(spec));
        return bytes.map((item) => item.map((byte) => byte.extend(elementBits(spec))));
      },
      wide: (items) => {
        const whole = items.map((atom) => atom.as(Vec(SInt(16), atomBytes / 2)));
        return refit(spec, whole, sdpLanes(spec), hasWideItems(layout));
      },
    });
    elements.to(this.out);
    const at = cubeCounter({ spec, extent: extentOfCube(cube), layout, lanes: atomBytes, step: atoms.fire });
    this.isBusy.set(busyBetween(start, atoms.fire.and(at.isLast)));
  }
}

/** The operands of one stage. Each byte is read once, also where many positions use it. */
export class SdpOperandReader extends Reader<WithSpec & StageParams> {
  layout = layoutInputs(this.params.spec, 'isWide', 'isTiled', 'lastBatch');
  format = input(OperandFormat);
  isPerKernel = input(Bool);
  isFromConvolution = input(Bool);
  out = source(Operands(this.params.lanes));

  build(): void {
    const { spec, lanes } = this.params;
    const { start, cube, layout, format, isPerKernel, isFromConvolution } = this;
    const scale = scaleOf(format, layout.isWide);
    walk(spec, { start, cube, isPacked: isPerKernel, layout, isFromConvolution, scale }).runs.to(this.runs);

    const unpacker = new SdpOperandUnpacker({ spec, lanes });
    unpacker.format.set(format);
    unpacker.isHalfEmpty?.set(layout.isWide as Bool);
    const ring = new SdpOperandRing({ spec, lanes });
    ring.extent.set(extentOfCube(cube));
    setLayout(ring.layout, layout);
    ring.isInterleaved.set(isFromConvolution);
    ring.isPerKernel.set(isPerKernel);
    this.atoms.through(unpacker).through(ring).to(this.out);
    this.isBusy.set(busyBetween(start, ring.done));
  }
}
