/** The keys and words that a zod schema accepts, read from its JSON Schema. */

import { z } from 'zod';

type JsonSchema = z.core.JSONSchema.JSONSchema;

/** The alternatives that one value may match. With none, nothing is known of it. */
export type Shape = readonly JsonSchema[];

export function inputJsonSchema(schema: z.ZodType): JsonSchema {
  return z.toJSONSchema(schema, { io: 'input', unrepresentable: 'any', target: 'draft-7' });
}

export function shapeOf(schema: z.ZodType): Shape {
  return alternatives(inputJsonSchema(schema));
}

function alternatives(schema: unknown): Shape {
  if (!isRecord(schema)) return [];
  const { anyOf, oneOf, allOf } = schema as JsonSchema;
  return (anyOf ?? oneOf ?? allOf)?.flatMap(alternatives) ?? [schema];
}

/** Undefined unless the value can be an object, and only one with fixed keys. */
export function keysOf(shape: Shape): string[] | undefined {
  const objects = shape.filter(({ type }) => type === 'object');
  if (objects.length === 0 || objects.some((each) => !each.properties || each.additionalProperties)) return undefined;
  return [...new Set(objects.flatMap(({ properties }) => Object.keys(properties ?? {})))];
}

export function shapeAt(shape: Shape, key: string): Shape {
  return shape.flatMap(({ properties = {}, additionalProperties, items }) =>
    alternatives(Object.hasOwn(properties, key) ? properties[key] : (additionalProperties ?? items)),
  );
}

/** The values of an enumeration. */
export function choicesOf(shape: Shape): unknown[] {
  return shape.flatMap((each): unknown[] => each.enum ?? ('const' in each ? [each.const] : []));
}

/** The dotted path of every parameter and group of parameters. */
export function pathsOf(shape: Shape): string[] {
  return (keysOf(shape) ?? []).flatMap((key) => [key, ...pathsOf(shapeAt(shape, key)).map((path) => `${key}.${path}`)]);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
