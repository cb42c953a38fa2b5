/** JSON spec files, ours in configs/ and the user's alike. */

import { z } from 'zod';
import { InputError } from '../../dsl/layout/index.js';
import { suggestion } from '../../sim/trace/nearest.js';
import { readJson } from './json.js';
import { describeRule, type PlaceOf, spelledAs } from './parameters.js';
import { isRecord } from './shape.js';

export const SPEC_FORMAT_VERSION = 1;

export const specFileSchema = z.object({
  $schema: z.string().optional().describe('The JSON Schema that an editor should use. Burin ignores it.'),
  formatVersion: z
    .literal(
      SPEC_FORMAT_VERSION,
      `must be the number ${SPEC_FORMAT_VERSION}, the only format that this version of Burin reads`,
    )
    .optional(),
  unit: z.string().optional().describe('The unit to generate. Not needed with "extends".'),
  description: z.string().optional(),
  extends: z
    .string()
    .min(1, 'must not be empty')
    .optional()
    .describe('A named spec, or a file by its path from this one, to start from.'),
  parameters: z.custom<Record<string, unknown>>(isRecord, 'must be a group of parameters').optional(),
});

export type SpecFile = z.infer<typeof specFileSchema> & { readonly placeOf: PlaceOf };

export function readSpecFile(file: string): SpecFile {
  const { value, places } = readJson(file);
  if (!isRecord(value)) {
    throw new InputError(`${file}: a spec is an object, as in { "extends": "nv_small", "parameters": {} }`);
  }
  const keys = Object.keys(specFileSchema.shape);
  const spellings = new Map<string, string>();
  for (const typed of Object.keys(value)) {
    const key = spelledAs(typed, keys);
    const place = places.get(typed);
    if (key === undefined) {
      const advice = `${suggestion(typed, keys)} The unit's own keys belong inside "parameters".`;
      throw new InputError(`${place}: a spec file has no key ${typed}.${advice}`);
    }
    if (spellings.has(key)) throw new InputError(`${place}: ${key} is already set, as ${spellings.get(key)}`);
    spellings.set(key, typed);
  }
  const placeOf: PlaceOf = (path) => places.get(path.replace(/^[^.]*/, (key) => spellings.get(key) ?? key)) ?? file;

  const fields = Object.fromEntries([...spellings].map(([key, typed]) => [key, value[typed]]));
  const result = specFileSchema.safeParse(fields, { error: describeRule });
  if (result.success) return { ...result.data, placeOf };
  const [{ path, message }] = result.error.issues;
  const key = String(path[0]);
  throw new InputError(`${placeOf(key)}: ${key} is ${JSON.stringify(fields[key])}: ${message}`);
}
