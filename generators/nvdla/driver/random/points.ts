/** Random passes through SDP and CDP. */

import { convertAll } from '../../model/arithmetic.js';
import { convertInput, scaleByTable, tableInputs } from '../../model/normalise.js';
import { pool } from '../../model/pool.js';
import type { Tensor } from '../../operations.js';
import { NORMALISATION_LENGTHS } from '../../registers/index.js';
import type { PointLayer } from '../layers.js';
import { Spread, fitConverter } from './calibration.js';
import type { Choices } from './choices.js';
import { drawPooling } from './pooling.js';
import type { Known, Sketch } from './sketch.js';
import { StageDrawer } from './stages.js';
import { drawTable } from './tables.js';

export interface PointOptions {
  /** Whether PDP follows, where the output is narrow enough. */
  readonly pools?: boolean;
  readonly residual?: Known;
}

/** All that follows SDP's input, and the output that it will give. */
export function drawPointLayer(
  sketch: Sketch,
  choices: Choices,
  input: Tensor<Int32Array>,
  { pools, residual }: PointOptions,
): { layer: PointLayer; result: Tensor } {
  const cube = { ...input, data: input.data.slice() };
  const stages = new StageDrawer(sketch.spec, cube, residual).draw(choices);
  const converter = fitConverter(choices.random('converter'), new Spread(cube.data));
  const { output: converted } = convertAll(cube, [converter], 'int8');
  const drawn = pools ? drawPooling(choices.within('pool'), cube, { followsSdp: true }) : undefined;
  // After a ReLU, or on clamped values, nearly every window can have the same minimum or maximum.
  const isFlat =
    drawn && new Spread(pool(converted, drawn).data).entropy < Math.min(3, new Spread(converted.data).entropy / 2);
  const pooling = isFlat ? ({ ...drawn, method: 'average' } as const) : drawn;
  const result = pooling ? pool(converted, pooling) : converted;
  const [bs, bn, ew] = (['bs', 'bn', 'ew'] as const).map(
    (stage) => stages[stage] && sketch.place(choices.within(`${stage}/place`), cube),
  );
  const output = sketch.place(choices.within('output'), result);
  return { layer: { ...stages, converter, pool: pooling, operandPlacements: { bs, bn, ew }, output }, result };
}

/** SDP from memory. With `mayOverwrite`, it sometimes works in place. */
export function addPointLayer(
  sketch: Sketch,
  choices: Choices,
  input: Known,
  options: PointOptions & { mayOverwrite?: boolean },
): void {
  const { layer, result } = drawPointLayer(
    sketch,
    choices,
    { ...input.tensor, data: new Int32Array(input.tensor.data) },
    options,
  );
  const inPlace = options.mayOverwrite && !layer.pool && choices.chance('inPlace', 0.1);
  sketch.record(sketch.program.process(input.cube, inPlace ? { ...layer, output: input.cube } : layer), result);
}

/** An equality test against a copy of the input, in which one element may differ. */
export function addComparison(sketch: Sketch, choices: Choices, { cube, tensor }: Known): void {
  const copy = choices.chance('twoBytes', 0.5) ? new Int16Array(tensor.data) : tensor.data.slice();
  if (choices.chance('differs', 0.5)) copy[choices.int('element', 0, copy.length - 1)] ^= 1 << choices.int('bit', 0, 7);
  sketch.program.compare(cube, copy, { operandPlacements: { ew: sketch.place(choices.within('place'), cube) } });
}

export function addNormalisation(sketch: Sketch, choices: Choices, { cube, tensor }: Known): void {
  const bits = choices.int('inputBits', 7, 9) + (choices.chance('inputSaturates', 0.1) ? 0.4 : 0);
  const input = fitConverter(choices.random('input'), new Spread(tensor.data), { bits, offsetBits: 8, mostShift: 31 });
  const converted = convertInput(tensor, input);
  const length = choices.pick('length', [undefined, ...NORMALISATION_LENGTHS]);
  const table = drawTable(choices, 'CDP', new Spread(tableInputs(converted, length)));
  const multiply = choices.chance('multiply', 0.7);
  const { scaled } = scaleByTable(converted, { length, table, multiply });
  const converter = fitConverter(choices.random('converter'), new Spread(scaled.data), { offsetBits: 25 });
  const output = sketch.place(choices.within('output'), cube);
  const layer = { inputConverter: input, length, table, multiply, converter, output };
  sketch.record(sketch.program.normalise(cube, layer), convertAll(scaled, [converter], 'int8').output);
}
