/** A spec's value and its type, as TypeScript. */

import { inspect } from 'node:util';
import { z } from 'zod';
import { isRecord } from '../../spec/shape.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

export function printValue(value: unknown): string {
  return inspect(value, { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: 100 });
}

/** The type of the values that a schema gives. Where a transform hides it, `any`. */
export function printType(schema: z.ZodType): string {
  return typeOf(z.toJSONSchema(schema, { io: 'output', unrepresentable: 'any' }), '');
}

function typeOf(node: unknown, indent: string): string {
  if (!isRecord(node)) return 'any';
  const schema = node as JsonSchema;
  const inner = (each: unknown): string => typeOf(each, indent);
  const alternatives = schema.anyOf ?? schema.oneOf;
  if (alternatives) return alternatives.map(inner).join(' | ');
  if (schema.enum || 'const' in schema) return (schema.enum ?? [schema.const]).map(printValue).join(' | ');
  if (Array.isArray(schema.type)) return schema.type.map((type) => inner({ ...schema, type })).join(' | ');
  switch (schema.type) {
    case undefined:
      return 'any';
    case 'integer':
      return 'number';
    case 'array':
      return schema.prefixItems ? `[${schema.prefixItems.map(inner).join(', ')}]` : `Array<${inner(schema.items)}>`;
    case 'object': {
      if (!schema.properties) return `Record<string, ${inner(schema.additionalProperties)}>`;
      const members = Object.entries(schema.properties).map(([key, each]) => {
        const name = (/^[a-z_]\w*$/i.test(key) ? key : printValue(key)) + (schema.required?.includes(key) ? '' : '?');
        return `${indent}  ${name}: ${typeOf(each, `${indent}  `)};\n`;
      });
      return `{\n${members.join('')}${indent}}`;
    }
    default:
      return schema.type;
  }
}
