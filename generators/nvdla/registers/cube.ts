/** Runs of registers that give a cube's size and its place in memory. */

import { register } from '../../../dsl/layout/index.js';
import type { Register } from '../../../dsl/layout/index.js';
import { size, word } from './fields.js';

type Stored = typeof word;

/** For each of `Parts`, a register `D_<Head><part>` with the one field `<FieldHead><part>`. */
type Run<Head extends string, FieldHead extends string, Parts extends readonly string[]> = {
  [Part in Parts[number] as `D_${Head}${Part}`]: Register<Record<`${FieldHead}${Part}`, Stored>>;
};

const SIZES = ['WIDTH', 'HEIGHT', 'CHANNEL'] as const;
const PLACE = ['BASE_ADDR_LOW', 'BASE_ADDR_HIGH', 'LINE_STRIDE', 'SURFACE_STRIDE'] as const;

function run<Head extends string, FieldHead extends string, Parts extends readonly string[]>(
  offset: number,
  [head, fieldHead]: [Head, FieldHead],
  parts: Parts,
  field: Stored,
): Run<Head, FieldHead, Parts> {
  const entries = parts.map((part, i) => [`D_${head}${part}`, register(offset + 4 * i, { [fieldHead + part]: field })]);
  return Object.fromEntries(entries) as Run<Head, FieldHead, Parts>;
}

/** `D_DATA_CUBE_WIDTH`, `_HEIGHT` and `_CHANNEL`, with the fields `WIDTH`, `HEIGHT` and `CHANNEL`. */
export function cubeSize(offset: number): Run<'DATA_CUBE_', '', typeof SIZES> {
  return run(offset, ['DATA_CUBE_', ''], SIZES, size(0));
}

/** `D_DATA_CUBE_IN_WIDTH` with the field `CUBE_IN_WIDTH`, and so on. */
export function pooledCubeSize<Side extends 'IN' | 'OUT'>(
  side: Side,
  offset: number,
): Run<`DATA_CUBE_${Side}_`, `CUBE_${Side}_`, typeof SIZES> {
  return run(offset, [`DATA_CUBE_${side}_`, `CUBE_${side}_`], SIZES, size(0));
}

/** `D_SRC_BASE_ADDR_LOW`, `_BASE_ADDR_HIGH`, `_LINE_STRIDE` and `_SURFACE_STRIDE`, with fields of the same names. */
export function cubePlace<Stream extends string>(
  stream: Stream,
  offset: number,
): Run<`${Stream}_`, `${Stream}_`, typeof PLACE> {
  return run(offset, [`${stream}_`, `${stream}_`], PLACE, word);
}
