/** Seeded random workloads, legal for the spec that they are drawn for. */

import type { Random } from '../../../../sim/random.js';
import type { RandomTrace } from '../../../../sim/unit.js';
import { roundUp } from '../../layouts.js';
import type { CubeSize } from '../../operations.js';
import type { NvdlaSpec } from '../../parameters.js';
import { channelsInAtom, precisionsOf } from '../../precisions.js';
import { ensure } from '../job.js';
import { Choices, simplifications } from './choices.js';
import type { Decisions } from './choices.js';
import { addConvolutions } from './convolutions.js';
import { addCopies, addRearrangement } from './moves.js';
import { addComparison, addNormalisation, addPointLayer } from './points.js';
import { addPooling } from './pooling.js';
import { Sketch, crop } from './sketch.js';
import type { Known } from './sketch.js';

/** How often each kind is drawn. `reuse` is a series of convolutions, and `fused` goes on from SDP to PDP. */
const SHARES = {
  conv: 4,
  image: 3,
  reuse: 2,
  sdp: 3,
  pdp: 3,
  cdp: 2,
  fused: 1,
  network: 3,
  winograd: 3,
  batch: 2,
  bdma: 2,
  rubik: 3,
};

export type WorkloadKind = keyof typeof SHARES;

export function workloadKindsOf(spec: NvdlaSpec): WorkloadKind[] {
  const lacking: string[] = [
    ...(spec.pdp ? [] : ['pdp', 'fused']),
    ...(spec.cdp ? [] : ['cdp']),
    ...(spec.winograd ? [] : ['winograd']),
    ...(spec.batches ? [] : ['batch']),
    ...(spec.bdma ? [] : ['bdma']),
    ...(spec.rubik ? [] : ['rubik']),
  ];
  return (Object.keys(SHARES) as WorkloadKind[]).filter((kind) => !lacking.includes(kind));
}

/** Named by its kind and by `random`'s seed. */
export function randomWorkload(spec: NvdlaSpec, random: Random, kind?: WorkloadKind): RandomTrace {
  const kinds = workloadKindsOf(spec);
  const drawn = random.pick(kinds.flatMap((each) => Array<WorkloadKind>(SHARES[each]).fill(each)));
  const [chosen, seed] = [kind ?? drawn, random.word()];
  ensure(kinds.includes(chosen), `this spec has no ${chosen} workloads, only ${kinds.join(', ')}`);
  const build = (decisions?: Decisions, tried: readonly string[] = []): RandomTrace => {
    const choices = new Choices(seed, decisions);
    const { trace } = sketchWorkload(spec, choices, chosen).program.compile(`${chosen}_${random.seed}`);
    return {
      ...trace,
      *shrink(): Generator<RandomTrace> {
        // A cut that lost the failure once will most likely do so again, so it goes to the back.
        const cuts = [...simplifications(choices.made)].sort(([a], [b]) => tried.lastIndexOf(a) - tried.lastIndexOf(b));
        for (const [i, [, simpler]] of cuts.entries())
          yield build(simpler, [...tried, ...cuts.slice(0, i).map(([name]) => name)]);
      },
    };
  };
  return build();
}

export function sketchWorkload(spec: NvdlaSpec, choices: Choices, kind: WorkloadKind): Sketch {
  const sketch = new Sketch(spec, choices.within('host'));
  // Roughly the cycles that nv_small would take.
  const effort = 3000 * choices.size('effort', 1, choices.chance('heavy', 0.05) ? 300 : 30);
  if (kind === 'network') addNetwork(sketch, choices, effort);
  else addLayer(sketch, choices.within('layer'), kind, effort);
  return sketch;
}

/** A layer on `earlier`, or else on new input. */
function addLayer(
  sketch: Sketch,
  choices: Choices,
  kind: Exclude<WorkloadKind, 'network'>,
  effort: number,
  earlier?: Known,
  other?: Known,
): void {
  const { spec } = sketch;
  if (kind === 'winograd' || kind === 'batch') {
    return addConvolutions(sketch, choices, {
      input: kind,
      cycles: effort,
      layers: choices.chance('twice', 0.25) ? 2 : 1,
    });
  }
  const precision = earlier?.cube.precision ?? choices.pick('precision', precisionsOf(spec));
  const inAtom = channelsInAtom(spec, precision);
  const input = (size = sketch.drawSize(choices.within('size'), effort, precision)): Known =>
    earlier ?? sketch.load(choices.within('input'), size, { precision, patchy: kind === 'pdp' });
  const pools = kind === 'fused';
  if (kind === 'bdma') return addCopies(sketch, choices, effort, earlier);
  if (kind === 'rubik') return addRearrangement(sketch, choices, { effort, precision }, input);
  if (kind === 'cdp') return addNormalisation(sketch, choices, input());
  if (kind === 'pdp') {
    const isLarge = !earlier && choices.chance('448 x 448', 0.015);
    return addPooling(sketch, choices, input(isLarge ? { width: 448, height: 448, channels: inAtom } : undefined));
  }
  if (kind === 'sdp' && spec.ew && choices.chance('compares', 0.1)) {
    // Padding channels are compared too, and their noise would decide the answer.
    const size = sketch.drawSize(choices.within('size'), effort, precision);
    return addComparison(sketch, choices, input({ ...size, channels: roundUp(size.channels, inAtom) }));
  }
  if (kind === 'sdp' || (pools && choices.chance('fromMemory', 0.35))) {
    const source = input();
    const size =
      other?.cube.precision === precision && (spec.bs || spec.bn || spec.ew)
        ? commonSize(source.cube, other.cube)
        : undefined;
    if (other && size)
      return addPointLayer(sketch, choices, crop(source, size), { pools, residual: crop(other, size) });
    return addPointLayer(sketch, choices, source, { pools, mayOverwrite: !earlier });
  }
  const isSeries = kind === 'reuse';
  const pixels = kind === 'image' || (kind !== 'conv' && (isSeries || !earlier) && choices.chance('pixels', 0.25));
  const layers = isSeries ? choices.int('layers', 2, 4) : 1;
  const from = pixels ? 'pixels' : isSeries ? 'features' : (earlier ?? 'features');
  addConvolutions(sketch, choices, { input: from, cycles: effort, pools, layers });
}

/** Layers feed on the last result, which makes a chain, or on an earlier one or on new input, so that they overlap. */
function addNetwork(sketch: Sketch, choices: Choices, effort: number): void {
  const kinds = workloadKindsOf(sketch.spec).filter((kind) => kind !== 'network');
  const layers = choices.int('layers', 1, 7) + 1;
  for (let i = 0; i < layers; i++) {
    const layer = choices.within(`layer ${i}`);
    // Too small a result would leave the later layers with next to nothing to do.
    const usable = sketch.results.filter(({ cube }) => cube.width * cube.height >= 4).reverse();
    const pick = (name: string, chance: number): Known | undefined =>
      usable.length > 0 && layer.chance(name, chance)
        ? usable[layer.size(`${name} from`, 0, usable.length - 1)]
        : undefined;
    const [earlier, other] = [pick('chained', 0.75), pick('residual', 0.5)];
    const kind = layer.pick('kind', [...kinds, 'conv', 'sdp'] as const);
    addLayer(sketch, layer, kind, (2 * effort) / layers, earlier, other);
  }
}

/** The part that two cubes both have, unless that is a single position, which SDP would take as packed. */
function commonSize(a: CubeSize, b: CubeSize): CubeSize | undefined {
  const [width, height, channels] = (['width', 'height', 'channels'] as const).map((side) =>
    Math.min(a[side], b[side]),
  );
  return width * height > 1 ? { width, height, channels } : undefined;
}
