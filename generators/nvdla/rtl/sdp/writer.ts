import { Bool, input, Module, output, sink, source } from '../../../../dsl/index.js';
import { narrowOrWide } from '../either.js';
import { Atom, Run, type WithSpec } from '../links.js';
import { Cube } from '../memory/cube-walker.js';
import { hasWideItems, layoutInputs, refit } from './layout.js';
import { isSinglePosition, walk } from './placement.js';
import { Stored } from './stage.js';

/** Gathers results into atoms, and names their places. Its other inputs hold still from `start` until `isBusy` falls. */
export class SdpWriter extends Module<WithSpec> {
  start = input(Bool);
  cube = input(Cube(this.params.spec));
  layout = layoutInputs(this.params.spec, 'isWide', 'isPaired', 'isTiled', 'lastBatch');
  batchStride = this.params.spec.batches ? input(this.cube.surfaceStride.type) : undefined;
  isFromConvolution = input(Bool);
  in = sink(Stored(this.params.spec));
  runs = source(Run(this.params.spec));
  atoms = source(Atom(this.params.spec));
  /** It has runs left to name. */
  isBusy = output(Bool);

  build(): void {
    const { spec } = this.params;
    const { start, cube, layout, batchStride, isFromConvolution } = this;
    const isPacked = isSinglePosition(cube).and(layout.lastBatch?.isZero() ?? true);

    const walker = walk(spec, { start, cube, isPacked, layout, batchStride, isFromConvolution });
    walker.runs.to(this.runs);
    this.isBusy.set(walker.isBusy);

    narrowOrWide(this.in, layout.isWide, {
      narrow: (items) => {
        const gathered = items.map((elements) => elements.map((each) => each.truncate(8))).resize(spec.atomBytes);
        return gathered.map((bytes) => bytes.asBits());
      },
      wide: (items) => refit(spec, items, spec.atomBytes / 2, hasWideItems(layout)).map((words) => words.asBits()),
    }).to(this.atoms);
  }
}
