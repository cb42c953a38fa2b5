/** SDP_RDMA's streams. Their inputs hold still from `start` until `isBusy` falls, when all has been handed over. */

import { Bool, input, Module, output, sink, source } from '../../../../dsl/index.js';
import { Atom, Run, sdpLanes, surfacesPerGroup, type WithSpec } from '../links.js';
import { Cube, CubeWalker } from '../memory/cube-walker.js';
import { busyBetween } from './busy.js';
import { cubeCounter } from './cube-counter.js';
import { SdpOperandRing } from './operand-ring.js';
import { OperandFormat, SdpOperandUnpacker, scaleOf } from './operand-unpacker.js';
import { extentOfCube, isSinglePosition, packedIf } from './placement.js';
import { Bytes, Operands, type StageParams } from './stage.js';

export abstract class Reader<Params extends WithSpec = WithSpec> extends Module<Params> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  runs = source(Run(this.params.spec));
  atoms = sink(Atom(this.params.spec));
  isBusy = output(Bool);
}

/** The input of a layer that runs from memory. */
export class SdpInputReader extends Reader {
  out = source(Bytes(sdpLanes(this.params.spec)));

  build(): void {
    const { spec } = this.params;
    const { start, cube, atoms } = this;

    const walker = new CubeWalker({ spec });
    walker.start.set(start);
    walker.cube.set(packedIf(isSinglePosition(cube), cube));
    walker.runs.to(this.runs);

    const bytes = atoms.map((atom) => atom.as(Bytes(spec.atomBytes))).resize(sdpLanes(spec));
    bytes.to(this.out);
    const at = cubeCounter({ spec, extent: extentOfCube(cube), lanes: spec.atomBytes, step: atoms.fire });
    this.isBusy.set(busyBetween(start, atoms.fire.and(at.isLast)));
  }
}

/** The operands of one stage. Each byte is read once, also where many positions use it. */
export class SdpOperandReader extends Reader<WithSpec & StageParams> {
  format = input(OperandFormat);
  isPerKernel = input(Bool);
  isFromConvolution = input(Bool);
  out = source(Operands(this.params.lanes));

  build(): void {
    const { spec, lanes } = this.params;
    const { start, cube, format, isPerKernel, isFromConvolution } = this;

    const interleavable = surfacesPerGroup(spec) > 1;
    const walker = new CubeWalker({ spec, scalable: true, interleavable });
    walker.start.set(start);
    walker.cube.set(packedIf(isPerKernel, cube));
    walker.scale.set(scaleOf(format));
    if (interleavable) walker.isInterleaved.set(isFromConvolution.and(isPerKernel.not()));
    walker.runs.to(this.runs);

    const unpacker = new SdpOperandUnpacker({ spec, lanes });
    unpacker.format.set(format);
    const ring = new SdpOperandRing({ spec, lanes });
    ring.extent.set(extentOfCube(cube));
    ring.isInterleaved.set(isFromConvolution);
    ring.isPerKernel.set(isPerKernel);
    this.atoms.through(unpacker).through(ring).to(this.out);
    this.isBusy.set(busyBetween(start, ring.done));
  }
}
