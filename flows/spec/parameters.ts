/** A spec's parameters while files and `--set` options are laid over one another, with the origin of each value. */

import type { z } from 'zod';
import { InputError } from '../../dsl/layout/index.js';
import { nearestName, suggestion } from '../../sim/trace/nearest.js';
import { choicesOf, isRecord, keysOf, pathsOf, type Shape, shapeAt, shapeOf } from './shape.js';

/** The `file:line` or the option that gave the value at a dotted path. */
export type PlaceOf = (path: string) => string;

export class Parameters {
  private values: unknown = {};
  /** By dotted path. A place is worked out only if an error needs it. */
  private readonly places = new Map<string, PlaceOf>();
  readonly shape: Shape;

  constructor(private readonly schema: z.ZodType) {
    this.shape = shapeOf(schema);
  }

  /** Objects are merged key by key. Anything else replaces what was there. */
  overlay(values: unknown, placeOf: PlaceOf): this {
    this.values = this.merge(this.values, values, this.shape, [], placeOf);
    return this;
  }

  /** The spec with its defaults filled in. `name` stands for the place of a value that nothing gave. */
  check(name: string): unknown {
    const result = this.schema.safeParse(this.values, { error: describeRule });
    if (result.success) return result.data;
    // One value often breaks several rules, and the first says most.
    const messages = new Map<string, string>();
    for (const { path, message } of result.error.issues.flatMap(innermost)) {
      const dotted = path.map(String).join('.');
      const value = path.reduce<unknown>((at, key) => (Object(at) as Record<PropertyKey, unknown>)[key], this.values);
      const subject =
        dotted === ''
          ? ''
          : isRecord(value)
            ? `${dotted}: `
            : value === undefined
              ? `${dotted}: `
              : `${dotted} is ${JSON.stringify(value)}: `;
      const key = dotted === '' ? message : dotted;
      if (!messages.has(key)) messages.set(key, `${this.places.get(dotted)?.(dotted) ?? name}: ${subject}${message}`);
    }
    throw new InputError([...messages.values()].join('\n'));
  }

  private merge(old: unknown, value: unknown, shape: Shape, path: readonly string[], placeOf: PlaceOf): unknown {
    if (path.length > 0) this.places.set(path.join('.'), placeOf);
    if (Array.isArray(value)) {
      return value.map((each, index) =>
        this.merge(undefined, each, shapeAt(shape, '0'), [...path, String(index)], placeOf),
      );
    }
    if (!isRecord(value)) return typeof value === 'string' ? (spelledAs(value, choicesOf(shape)) ?? value) : value;

    const merged = new Map(isRecord(old) ? Object.entries(old) : []);
    const keys = keysOf(shape);
    const spellings = new Map<string, string>();
    for (const [typed, child] of Object.entries(value)) {
      const typedPath = [...path, typed].join('.');
      const key = keys ? spelledAs(typed, keys) : typed;
      if (key === undefined)
        throw new InputError(`${placeOf(typedPath)}: ${this.describeUnknown(typedPath, child, keys ?? [])}`);
      if (spellings.has(key))
        throw new InputError(`${placeOf(typedPath)}: ${key} is already set, as ${spellings.get(key)}`);
      spellings.set(key, typed);
      const placeAsTyped: PlaceOf = (at) => placeOf(typedPath + at.slice([...path, key].join('.').length));
      merged.set(key, this.merge(merged.get(key), child, shapeAt(shape, key), [...path, key], placeAsTyped));
    }
    return Object.fromEntries(merged);
  }

  private describeUnknown(path: string, value: unknown, siblings: readonly string[]): string {
    const key = path.slice(path.lastIndexOf('.') + 1);
    const all = pathsOf(this.shape);
    const misplaced = isRecord(value) ? [] : all.filter((each) => each.toLowerCase().endsWith(`.${key.toLowerCase()}`));
    const sibling = nearestName(key, siblings);
    const likely =
      sibling === undefined ? misplaced.join(' or ') || nearestName(path, all) : path.slice(0, -key.length) + sibling;
    const advice = likely
      ? ` Did you mean ${likely}?`
      : suggestion(key, siblings) || (all.length ? '' : ' This unit has none.');
    return `there is no parameter ${path}.${advice}`;
  }
}

/** The choice that `typed` is, but for letter case. */
export function spelledAs(typed: string, choices: readonly unknown[]): string | undefined {
  const words = choices.filter((choice) => typeof choice === 'string');
  return words.includes(typed) ? typed : words.find((word) => word.toLowerCase() === typed.toLowerCase());
}

/** For a union, the issues of the one alternative that the value was evidently meant for. */
function innermost(issue: z.core.$ZodIssue): { path: PropertyKey[]; message: string }[] {
  if (issue.code !== 'invalid_union') return [issue];
  const meant = issue.errors.filter((issues) =>
    issues.every(({ path, code }) => path.length > 0 || !/^invalid_(type|value)$/.test(code)),
  );
  if (meant.length === 1)
    return meant[0].flatMap(innermost).map(({ path, message }) => ({ path: [...issue.path, ...path], message }));
  if (issue.message !== 'Invalid input') return [issue];
  const rules = issue.errors.map(([first]) => first.message.replace(/^must be /, ''));
  return [{ path: issue.path, message: `must be ${[...new Set(rules)].join(', or ')}` }];
}

const TYPE_NAMES: Readonly<Record<string, string>> = {
  int: 'a whole number',
  number: 'a number',
  boolean: 'true or false',
  string: 'text',
  object: 'a group of parameters',
  array: 'a list',
};

/** Words for the rules to which a schema gives none of its own. */
export function describeRule(issue: z.core.$ZodRawIssue): string | undefined {
  const isNumber = 'origin' in issue && (issue.origin === 'number' || issue.origin === 'int');
  const must = issue.input === undefined ? 'is missing, and must be' : 'must be';
  switch (issue.code) {
    case 'invalid_type':
      return `${must} ${TYPE_NAMES[issue.expected] ?? issue.expected}`;
    case 'invalid_value':
      return `${must} ${issue.values.length > 1 ? 'one of ' : ''}${issue.values.map(String).join(', ')}`;
    case 'too_small':
      return isNumber ? `must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}` : undefined;
    case 'too_big':
      return isNumber ? `must be ${issue.inclusive ? 'at most' : 'below'} ${issue.maximum}` : undefined;
    case 'not_multiple_of':
      return `must be a multiple of ${issue.divisor}`;
    default:
      return undefined;
  }
}
