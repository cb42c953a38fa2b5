import { InputError } from '../layout/index.js';
import type { Body, Storage } from '../netlist/body.js';
import type { Node } from '../netlist/nodes.js';
import { activeContext, type Context } from './context.js';
import { describePlace, here, type Place } from './place.js';

export type ErrorCategory =
  | 'LOST BITS'
  | 'MIXED SIGNS'
  | 'TYPE MISMATCH'
  | 'CONSTANT DOES NOT FIT'
  | 'OUT OF RANGE'
  | 'TWO DRIVERS'
  | 'UNDRIVEN'
  | 'PARTLY DRIVEN'
  | 'COMBINATIONAL LOOP'
  | 'CLOCK CROSSING'
  | 'FOREIGN SIGNAL'
  | 'ILLEGAL NAME'
  | 'NOT A JAVASCRIPT VALUE'
  | 'MISUSE';

/** A fault in a hardware description. The message opens with its category, and ends with the file and line. */
export class ElaborationError extends InputError {
  override name = 'ElaborationError';

  constructor(
    readonly category: ErrorCategory,
    message: string,
  ) {
    super(`${category}: ${message}`);
  }
}

export function fail(category: ErrorCategory, text: string, place: Place = here()): never {
  const lines = [text, `at ${describePlace(place)}`];
  for (let body = activeContext()?.body; body; body = body.parent) {
    lines.push(body.parent ? `in ${body.className}, made at ${describePlace(body.place)}` : `in ${body.className}`);
  }
  throw new ElaborationError(category, lines.join('\n  '));
}

/** The context, for things that only make sense while a module is built. */
export function building(what: string): Context {
  return activeContext() ?? fail('MISUSE', `${what} belongs in a module's build().`);
}

export function describeInstance(body: Body): string {
  return body.name ?? body.className;
}

export function describeStorage({ name, place }: Storage): string {
  return `The memory ${name ?? `made at ${describePlace(place)}`}`;
}

/** A node's name as the module being built sees it, if it has one. */
export function nameOf(node: Node): string | undefined {
  const body = activeContext()?.body;
  for (const child of body?.children ?? []) child.adoptFields();
  if (node.kind !== 'net') return node.name;
  const name = node.name ?? node.namedAfter?.source.name;
  return name && node.owner && node.owner !== body ? `${describeInstance(node.owner)}.${name}` : name;
}

export function describeNode(node: Node): string {
  return (
    nameOf(node) ?? (node.kind === 'net' ? `the ${node.role} made at ${describePlace(node.place)}` : 'an expression')
  );
}
