import { z } from 'zod';
import type { Unit } from '../../sim/unit.js';
import { inputJsonSchema, isRecord } from './shape.js';
import { specFileSchema } from './spec-file.js';

/** The JSON Schema of a unit's spec files. No parameter is required, since any may come from `extends`. */
export function editorSchema(unit: Unit): unknown {
  const file = specFileSchema.extend({ unit: z.literal(unit.name).optional(), parameters: unit.schema.optional() });
  return JSON.parse(JSON.stringify({ title: unit.description, ...inputJsonSchema(file) }), (_, node: unknown) => {
    if (!isRecord(node) || node.type !== 'object' || !node.properties) return node;
    return { additionalProperties: false, ...node, required: undefined };
  });
}
