import { Bool, input, Module, output, sink, source } from '../../../../dsl/index.js';
import { Atom, Run, sdpLanes, surfacesPerGroup, type WithSpec } from '../links.js';
import { Cube, CubeWalker } from '../memory/cube-walker.js';
import { isSinglePosition, packedIf } from './placement.js';
import { Bytes } from './stage.js';

/** Gathers results into atoms, and names their places. Its other inputs hold still from `start` until `isBusy` falls. */
export class SdpWriter extends Module<WithSpec> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  isFromConvolution = input(Bool);
  in = sink(Bytes(sdpLanes(this.params.spec)));
  runs = source(Run(this.params.spec));
  atoms = source(Atom(this.params.spec));
  /** It has runs left to name. */
  isBusy = output(Bool);

  build(): void {
    const { spec } = this.params;
    const isPacked = isSinglePosition(this.cube);

    const interleavable = surfacesPerGroup(spec) > 1;
    const walker = new CubeWalker({ spec, interleavable });
    walker.start.set(this.start);
    walker.cube.set(packedIf(isPacked, this.cube));
    if (interleavable) walker.isInterleaved.set(this.isFromConvolution.and(isPacked.not()));
    walker.runs.to(this.runs);
    this.isBusy.set(walker.isBusy);

    const gathered = this.in.resize(spec.atomBytes);
    gathered.map((bytes) => bytes.asBits()).to(this.atoms);
  }
}
