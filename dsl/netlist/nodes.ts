/** The graph that a module's logic becomes. Every node is a vector of bits, and every extension is a node of its own. */

import type { Place } from '../core/place.js';
import type { Body, Domain, Scope, Storage } from './body.js';

/** One run of a variable's declaration. Those that were under way around it may become prefixes of what it names. */
export interface Variable {
  readonly name: string;
  readonly time: number;
  /** The author wrote it inside the declaration around it, so it needs no prefix to be recognised. */
  readonly standsAlone: boolean;
  outer: Variable | undefined;
}

/** Anything that takes its name from the source. `id` rises with time, which naming and pipelines rely on. */
export interface Nameable {
  readonly id: number;
  name?: string;
  /** The name came from `named` or a field, so no variable replaces it. */
  nameIsFixed?: boolean;
  /** Where the name came from otherwise. */
  variable?: Variable;
}

interface NodeBase extends Nameable {
  readonly width: number;
  /** Scratch space for `operandsFirst`. */
  visit: number;
  /** Only decides how the node is declared. Operators carry their own signedness. */
  signed?: boolean;
}

export interface Constant extends NodeBase {
  readonly kind: 'constant';
  readonly value: bigint;
  /** The enum member that it stands for. */
  readonly label?: string;
}

/**
 * Operands have the width of the result, except in these:
 * comparisons (equal widths, one bit out), reductions, products (any widths), shifts (any amount), extensions,
 * `mux` (condition, then, else), `select` (index, options), `part` (index, the options packed in one node),
 * `concat` (lowest first), `slice` and `read` (address).
 */
export type Operator =
  | 'not'
  | 'and'
  | 'or'
  | 'xor'
  | 'add'
  | 'sub'
  | 'mul'
  | 'mulSigned'
  | 'shl'
  | 'shr'
  | 'shrSigned'
  | 'eq'
  | 'lt'
  | 'le'
  | 'ltSigned'
  | 'leSigned'
  | 'any'
  | 'all'
  | 'parity'
  | 'mux'
  | 'select'
  | 'part'
  | 'concat'
  | 'zeroExtend'
  | 'signExtend'
  | 'slice'
  | 'read';

export interface Operation extends NodeBase {
  readonly kind: 'operation';
  readonly operator: Operator;
  readonly operands: readonly Node[];
  /** Of a `slice`. */
  readonly lsb: number;
  /** Of a `read`. */
  readonly storage?: Storage;
  /** It is a stream's `valid && ready`, which gives it a name if it needs one. */
  isTransfer: boolean;
}

export type Direction = 'input' | 'output';

/** A signal that is declared, and driven later. A `lane` is one scalar of a vector port, which has a single pin. */
export interface Net extends NodeBase {
  readonly kind: 'net';
  readonly role: Direction | 'lane' | 'wire' | 'register' | 'latch';
  readonly place: Place;
  owner?: Body;
  /** Conditions around the declaration do not apply to the net. */
  scope?: Scope;
  domain?: Domain;
  /** Put off until the register has its name, for the sake of error messages. */
  resetValue?: () => Node;
  /** Of a vector port, lowest first. */
  lanes?: readonly Net[];
  laneOf?: { readonly port: Net; readonly lsb: number; readonly path: string };
  latch?: { readonly open: Node; readonly data: Node };
  /** The author vouches for the clock crossing through this wire. */
  crossesClocks?: boolean;
  /** Lacking a name of its own, it is named after what it holds, as a pipeline register is. */
  namedAfter?: { readonly source: Node | Nameable; readonly suffix: string };
}

export type Node = Constant | Operation | Net;

let lastId = 0;

export const nextId = (): number => ++lastId;

export function constant(value: bigint, width: number, label?: string): Constant {
  return {
    kind: 'constant',
    id: nextId(),
    width,
    visit: 0,
    signed: undefined,
    value: BigInt.asUintN(width, value),
    label,
  };
}

export function operation(
  operator: Operator,
  width: number,
  operands: readonly Node[],
  lsb = 0,
  storage?: Storage,
): Node {
  if (width === 0) return constant(0n, 0);
  return {
    kind: 'operation',
    id: nextId(),
    width,
    visit: 0,
    signed: undefined,
    name: undefined,
    nameIsFixed: false,
    variable: undefined,
    operator,
    operands,
    lsb,
    storage,
    isTransfer: false,
  };
}

export function slice(node: Node, lsb: number, width: number): Node {
  return width === node.width ? node : operation('slice', width, [node], lsb);
}

export function extend(node: Node, width: number, signed: boolean): Node {
  if (width === node.width) return node;
  return node.width === 0 ? constant(0n, width) : operation(signed ? 'signExtend' : 'zeroExtend', width, [node]);
}

/** Joins nodes, the first in the lowest bits. */
export function join(nodes: readonly Node[]): Node {
  const parts = nodes.filter(({ width }) => width > 0);
  return parts.length === 1
    ? parts[0]
    : operation(
        'concat',
        parts.reduce((sum, { width }) => sum + width, 0),
        parts,
      );
}

export function isOperation(
  node: Node,
  operator: Operator,
  other?: Operator,
): node is Operation & { readonly matched?: true } {
  return node.kind === 'operation' && (node.operator === operator || node.operator === other);
}

export const isState = (node: Node): boolean =>
  node.kind === 'net' && (node.role === 'register' || node.role === 'latch');

export const isPort = ({ role }: Net): boolean => role === 'input' || role === 'output' || role === 'lane';
