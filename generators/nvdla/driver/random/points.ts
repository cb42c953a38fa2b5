/** Random passes through SDP and CDP. */

import { CONVERTED_BITS } from '../../model/arithmetic.js';
import { isNan } from '../../model/float.js';
import { floatTableInputs, normaliseFloats, widenInput } from '../../model/float-normalise.js';
import { convertInput, normalise, scaleByTable, tableInputs } from '../../model/normalise.js';
import { pointArithmetic } from '../../model/sdp.js';
import { volumeOf } from '../../operations.js';
import type { Tensor } from '../../operations.js';
import { bytesIn, channelsInAtom, precisionsOf, workingPrecision } from '../../precisions.js';
import type { PrecisionName } from '../../precisions.js';
import { NORMALISATION_LENGTHS } from '../../registers/index.js';
import type { PointLayer } from '../layers.js';
import { Spread, fitConverter } from './calibration.js';
import type { Choices } from './choices.js';
import { drawFloatStages, drawFloatTable, drawNanToZero, measureFloats } from './floats.js';
import { drawPooling, pooled } from './pooling.js';
import type { Known, Sketch } from './sketch.js';
import { StageDrawer } from './stages.js';
import { drawTable } from './tables.js';

export interface PointOptions {
  /** Whether PDP follows, where the output is narrow enough. */
  readonly pools?: boolean;
  readonly residual?: Known;
}

/** All that follows SDP's input, and the output that it will give. The data of both may hold several batches. */
export function drawPointLayer(
  sketch: Sketch,
  choices: Choices,
  input: Tensor<Int32Array>,
  {
    precision: from,
    pools,
    residual,
    isFromMemory,
  }: PointOptions & { precision: PrecisionName; isFromMemory?: boolean },
): { layer: PointLayer; result: Tensor } {
  const { spec } = sketch;
  const changesWidth =
    isFromMemory && !pools && !residual && Math.ceil(input.channels / channelsInAtom(spec, 'int16')) % 2 === 0;
  const others = precisionsOf(spec).filter(
    (to) => to !== from && [from, to].includes('int16') && (changesWidth || bytesIn(to) === bytesIn(from)),
  );
  const wanted = others.length > 0 && choices.chance('converts', 0.3) ? choices.pick('converted', others) : from;
  const working = workingPrecision(from, wanted);

  const nanToZero = from === 'fp16' && choices.chance('nanToZero', 0.3);
  const cube = { ...input, data: input.data.map((x) => (nanToZero && isNan(x) ? 0 : x)) };
  const stages =
    from === 'fp16'
      ? drawFloatStages(spec, choices, cube, {
          target: 2 ** (wanted === 'int16' ? 11 : choices.int('octave', 0, 6)),
          nanToZero,
          residual,
        })
      : new StageDrawer(spec, cube, working, residual).draw(choices);
  // Small numbers would all become the same few integers.
  const precision = from === 'fp16' && measureFloats(cube.data).magnitude < 16 ? from : wanted;
  const converter = fitConverter(choices.random('converter'), new Spread(cube.data), {
    bits: CONVERTED_BITS[precision],
  });
  const converted = pointArithmetic(spec, working).convert(cube, converter, precision).output;

  const drawn = pools ? drawPooling(choices.within('pool'), cube, precision, { followsSdp: true }) : undefined;
  const screened = drawn ? drawNanToZero(choices.within('pool'), converted) : { tensor: converted, nanToZero: false };
  // After a ReLU, or on clamped values, nearly every window can have the same minimum or maximum.
  const isFlat =
    drawn && new Spread(pooled(converted, drawn).data).entropy < Math.min(3, new Spread(converted.data).entropy / 2);
  const pool = drawn && { ...drawn, method: isFlat ? 'average' : drawn.method, nanToZero: screened.nanToZero };
  const result = pool ? pooled(screened.tensor, pool) : converted;
  const [bs, bn, ew] = (['bs', 'bn', 'ew'] as const).map(
    (stage) => stages[stage] && sketch.place(choices.within(`${stage}/place`), cube, { precision: working }),
  );
  const output = sketch.place(choices.within('output'), result, {
    precision,
    batches: input.data.length / volumeOf(input),
  });
  return {
    layer: { ...stages, precision, nanToZero, converter, pool, operandPlacements: { bs, bn, ew }, output },
    result,
  };
}

/** SDP from memory. With `mayOverwrite`, it sometimes works in place. */
export function addPointLayer(
  sketch: Sketch,
  choices: Choices,
  input: Known,
  options: PointOptions & { mayOverwrite?: boolean },
): void {
  const { precision } = input.cube;
  const cube = { ...input.tensor, data: pointArithmetic(sketch.spec, precision).widen(input.tensor.data) };
  const { layer, result } = drawPointLayer(sketch, choices, cube, { ...options, precision, isFromMemory: true });
  const inPlace =
    options.mayOverwrite && !layer.pool && layer.precision === precision && choices.chance('inPlace', 0.1);
  sketch.record(sketch.program.process(input.cube, inPlace ? { ...layer, output: input.cube } : layer), result);
}

/** An equality test against a copy of the input, in which one element may differ. */
export function addComparison(sketch: Sketch, choices: Choices, { cube, tensor }: Known): void {
  const copy =
    cube.precision === 'int8' && choices.chance('twoBytes', 0.5) ? new Int16Array(tensor.data) : tensor.data.slice();
  if (choices.chance('differs', 0.5))
    copy[choices.int('element', 0, copy.length - 1)] ^= 1 << choices.int('bit', 0, 8 * bytesIn(cube.precision) - 1);
  sketch.program.compare(cube, copy, { operandPlacements: { ew: sketch.place(choices.within('place'), cube, cube) } });
}

export function addNormalisation(sketch: Sketch, choices: Choices, input: Known): void {
  const { cube } = input;
  const { tensor, nanToZero } = drawNanToZero(choices, input.tensor);
  const [isFloat, isInt8] = [cube.precision === 'fp16', cube.precision === 'int8'];
  const bits = choices.int('inputBits', 7, isInt8 ? 9 : 17) + (choices.chance('inputSaturates', 0.1) ? 0.4 : 0);
  const inputOptions = { bits, offsetBits: isInt8 ? 8 : 16, mostShift: 31 };
  const inputConverter = fitConverter(choices.random('input'), new Spread(tensor.data), inputOptions);
  const converted = convertInput(tensor, inputConverter);
  const length = choices.pick('length', [undefined, ...NORMALISATION_LENGTHS]);
  const table = isFloat
    ? drawFloatTable(choices, floatTableInputs(widenInput(tensor), length), 1)
    : drawTable(choices, 'CDP', new Spread(tableInputs(converted, length)), cube.precision);
  const steps = { length, table, multiply: choices.chance('multiply', 0.7) };
  // fp16 ignores the converters, so any will do.
  const scaled = isFloat ? converted : scaleByTable(converted, steps).scaled;
  const outputOptions = { bits: isInt8 ? 8 : 16, offsetBits: isInt8 ? 25 : 32 };
  const converter = fitConverter(choices.random('converter'), new Spread(scaled.data), outputOptions);
  const layer = {
    ...steps,
    inputConverter,
    converter,
    nanToZero,
    output: sketch.place(choices.within('output'), cube, cube),
  };
  sketch.record(sketch.program.normalise(cube, layer), (isFloat ? normaliseFloats : normalise)(tensor, layer).output);
}
