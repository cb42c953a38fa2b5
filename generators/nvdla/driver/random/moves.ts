/** Random work for BDMA and Rubik. */

import { contract } from '../../model/rubik.js';
import type { CubeSize, Pair } from '../../operations.js';
import { channelsInAtom, precisionsOf } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import { BDMA_SLOTS } from '../../registers/index.js';
import type { Placement } from '../layers.js';
import type { Choices } from './choices.js';
import { crop } from './sketch.js';
import type { Known, Sketch } from './sketch.js';

const LONGEST_SIDE = 8192;
const LONGEST_STRIDE = 32;
/** A plane's line takes an atom however narrow it is, so planes can be far larger than their cube. */
const MOST_PLANE_LINES = 2 ** 14;

/** Up to three launches. The first copy of each takes `earlier`, if there is such a cube. */
export function addCopies(sketch: Sketch, choices: Choices, effort: number, earlier?: Known): void {
  const launches = choices.int('launches', 1, 3);
  for (let i = 0; i < launches; i++) {
    const launch = choices.within(`launch ${i}`);
    const count = launch.chance('every slot', 0.1) ? BDMA_SLOTS : launch.size('copies', 1, BDMA_SLOTS / 2);
    const copies = Array.from({ length: count }, (_, index) => {
      const copy = launch.within(`copy ${index}`);
      const precision = copy.pick('precision', precisionsOf(sketch.spec));
      const size = sketch.drawSize(copy.within('size'), effort / launches / count, precision);
      const { cube, tensor } = (index === 0 && earlier) || sketch.load(copy.within('input'), size, { precision });
      return { source: cube, tensor, output: sketch.place(copy.within('output'), cube, cube) };
    });
    sketch.program.copyAll(copies).forEach((cube, index) => sketch.record(cube, copies[index].tensor));
  }
}

/** A contract, a merge, or a split and the merge that undoes it. `source` gives a cube of that size, unless it has one. */
export function addRearrangement(
  sketch: Sketch,
  choices: Choices,
  { effort, precision }: { readonly effort: number; readonly precision: PrecisionName },
  source: (size: CubeSize) => Known,
): void {
  const inAtom = channelsInAtom(sketch.spec, precision);
  const mode = choices.pick('mode', ['split', 'merge', 'contract', 'contract'] as const);
  const place: Placer = (name, size) => sketch.place(choices.within(name), size, { precision });
  if (mode === 'contract') {
    const wanted = { x: choices.size('x', 1, LONGEST_STRIDE), y: choices.size('y', 1, LONGEST_STRIDE / 4) };
    const [x, y] = choices.chance('tall', 0.3) ? [wanted.y, wanted.x] : [wanted.x, wanted.y];
    const size = sketch.drawSize(choices.within('size'), effort / (x * y), precision);
    const channels = Math.min(LONGEST_SIDE, Math.ceil(size.channels / inAtom) * inAtom * x * y);
    const input = source({ ...size, channels });
    if (input.cube.channels >= inAtom) return addContract(sketch, input, { x, y }, place);
    return addMerge(sketch, input, { splits: true }, place);
  }
  addMerge(
    sketch,
    source(sketch.drawSize(choices.within('size'), effort / 2, precision)),
    { splits: mode === 'split' },
    place,
  );
}

type Placer = (name: string, size: CubeSize) => Placement;

function addMerge(sketch: Sketch, input: Known, { splits }: { splits: boolean }, place: Placer): void {
  const { spec, program } = sketch;
  const channels = Math.max(1, Math.min(input.cube.channels, Math.floor(MOST_PLANE_LINES / input.cube.height)));
  const { cube, tensor } = crop(input, { ...input.cube, channels });
  const placement = place('planes', { ...cube, channels: channels * channelsInAtom(spec, cube.precision) });
  const planes = splits ? program.split(cube, placement) : program.loadPlanes(tensor, placement);
  sketch.record(program.merge(planes, place('output', cube)), tensor);
}

/** Strides shrink, and channels are dropped, until the input suits them. */
function addContract(sketch: Sketch, input: Known, wanted: Pair, place: Placer): void {
  const { width, height, precision } = input.cube;
  const inAtom = channelsInAtom(sketch.spec, precision);
  const atoms = Math.floor(input.cube.channels / inAtom);
  const x = Math.min(wanted.x, atoms, Math.floor(LONGEST_SIDE / width));
  const y = Math.min(wanted.y, Math.floor(atoms / x), Math.floor(LONGEST_SIDE / height));
  const { cube, tensor } = crop(input, { width, height, channels: (atoms - (atoms % (x * y))) * inAtom });
  const result = contract(tensor, { x, y });
  sketch.record(sketch.program.contract(cube, { stride: { x, y }, output: place('output', result) }), result);
}
