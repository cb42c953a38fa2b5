/** One unit's registers as a layer sees them, and the means to refuse what they say. */

import { InputError } from '../../../dsl/layout/index.js';
import type { RegisterBlock } from '../../../dsl/layout/index.js';
import { FP16, decodeFloat } from '../floats.js';
import type { FloatFormat } from '../floats.js';
import type { NvdlaSpec } from '../parameters.js';
import { precisionsOf } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { Precision, UNIT_REGISTERS } from '../registers/index.js';
import type { UnitFields, UnitName } from '../registers/index.js';

export type FieldName<Unit extends UnitName> = keyof UnitFields<Unit> & string;

/** A field of some unit, with its value. */
export interface Cited {
  readonly value: number;
  /** As in `CDMA.D_BANK.DATA_BANK = 3`. */
  readonly text: string;
}

/** Refuses a layer, naming the rule and the fields that break it. */
export function check(holds: boolean, rule: string, ...cited: Cited[]): asserts holds {
  if (!holds) throw new InputError(`${rule} (${cited.map(({ text }) => text).join(', ')})`);
}

export function checkEqual(what: string, first: Cited, ...others: Cited[]): void {
  for (const other of others) check(other.value === first.value, `the units disagree on ${what}`, first, other);
}

/** Checks that each of these fields is 0, which stands for the only mode that the hardware has. */
export function checkAbsent(feature: string, ...fields: Cited[]): void {
  for (const field of fields) check(field.value === 0, `this spec has no ${feature}`, field);
}

/** The value that several units give a feature's field, which is 0 unless the spec has that feature. */
export function agreedFeature(isBuilt: boolean, feature: string, ...fields: Cited[]): number {
  if (!isBuilt) checkAbsent(feature, ...fields);
  checkEqual(feature, fields[0], ...fields);
  return fields[0].value;
}

/** The precision that all these fields name. */
export function agreedPrecision(spec: NvdlaSpec, ...fields: Cited[]): PrecisionName {
  const built = precisionsOf(spec);
  const codes = built.map((name): number => Precision[name]);
  const rule = `this spec has only ${built.join(' and ')}, precision ${codes.join(' and ')}`;
  for (const field of fields) check(codes.includes(field.value), rule, field);
  checkEqual('the precision', fields[0], ...fields);
  return built[codes.indexOf(fields[0].value)];
}

/** The number in a field that the layer reads as a float. */
export function floatIn(field: Cited, format: FloatFormat): number {
  const value = decodeFloat(field.value, format);
  check(Number.isFinite(value), 'in an fp16 layer, this must be a finite number', field);
  const isDenormal = value !== 0 && Math.abs(value) < decodeFloat(1 << format.fractionBits, format);
  check(format === FP16 || !isDenormal, 'in an fp16 layer, this must be zero or a normal number', field);
  return value;
}

/** The name that a table of codes gives to `code`. */
export function nameOf<Name extends string>(codes: Readonly<Record<Name, number>>, code: number): Name | undefined {
  return (Object.keys(codes) as Name[]).find((name) => codes[name] === code);
}

export class Settings<Unit extends UnitName> {
  /** The counters and status that the layer leaves in its group. */
  readonly results: Partial<UnitFields<Unit>> = {};

  /** `enabledAt` is a time in the model's own count of events. */
  constructor(
    readonly unit: Unit,
    readonly fields: Readonly<UnitFields<Unit>>,
    readonly enabledAt: number,
  ) {}

  cite(field: FieldName<Unit>): Cited {
    const registers: RegisterBlock = UNIT_REGISTERS[this.unit];
    const register = Object.keys(registers).find((name) => field in registers[name].fields) ?? '';
    const value = Number(this.fields[field]);
    const shown = /ADDR|(LINE|SURF|SURFACE)_STRIDE/.test(field) ? `0x${value.toString(16)}` : value;
    return { value, text: `${this.unit}.${register}${register.endsWith(`_${field}`) ? '' : `.${field}`} = ${shown}` };
  }

  check(holds: boolean, rule: string, ...fields: FieldName<Unit>[]): void {
    if (!holds) check(holds, rule, ...fields.map((field) => this.cite(field)));
  }
}
