/** The syntax tree of the subset. Nothing here has a width yet. */
import type { Place } from './source.js';

type Placed<Variants> = Variants & { readonly place: Place };

export type Expression = Placed<
  /** `wildZ` marks the bits written `z` or `?`, and `wildX` those written `x`. Both are 0 in `value`. */
  | { kind: 'number'; value: bigint; width: number; signed: boolean; wildZ: bigint; wildX: bigint }
  | { kind: 'string'; text: string }
  | { kind: 'name'; name: string }
  | { kind: 'select'; from: Expression; first: Expression; range?: { form: ':' | '+:' | '-:'; second: Expression } }
  | { kind: 'unary'; operator: string; operand: Expression }
  | { kind: 'binary'; operator: string; left: Expression; right: Expression }
  | { kind: 'conditional'; condition: Expression; whenTrue: Expression; whenFalse: Expression }
  | { kind: 'concatenation'; parts: Expression[] }
  | { kind: 'replication'; count: Expression; operand: Expression }
  | { kind: 'call'; name: '$signed' | '$unsigned' | '$clog2'; operand: Expression }
>;
export type ExpressionOf<Kind> = Extract<Expression, { kind: Kind }>;

export interface CaseArm {
  readonly labels: Expression[];
  readonly body: Statement;
}

export type Statement = Placed<
  | { kind: 'block'; body: Statement[] }
  | { kind: 'assignment'; target: Expression; value: Expression; blocking: boolean }
  | { kind: 'if'; condition: Expression; whenTrue: Statement; whenFalse?: Statement }
  | { kind: 'case'; form: string; selector: Expression; arms: CaseArm[]; otherwise?: Statement }
  | { kind: 'for'; variable: string; start: Expression; condition: Expression; next: Expression; body: Statement }
  | { kind: 'display'; operands: Expression[]; endsLine: boolean }
>;
export type StatementOf<Kind> = Extract<Statement, { kind: Kind }>;

export interface Range {
  readonly left: Expression;
  readonly right: Expression;
}

export interface DeclaredType {
  readonly direction?: 'input' | 'output';
  /** Absent in `output x;`, which a later `reg x;` may complete. */
  readonly storage?: 'wire' | 'reg';
  readonly signed: boolean;
  readonly range?: Range;
}

export interface Edge {
  readonly rising: boolean;
  readonly signal: Expression;
}

/** `.name(value)`, or a value alone in a list by position. */
export type Connection = Placed<{ name?: string; value?: Expression }>;

export type Item = Placed<
  | { kind: 'declaration'; name: string; type: DeclaredType; words?: Range }
  | { kind: 'parameter'; name: string; type: DeclaredType; value: Expression; local: boolean }
  | { kind: 'assign'; target: Expression; value: Expression }
  /** Combinational when it has no edges. */
  | { kind: 'always'; edges: Edge[]; body: Statement }
  | { kind: 'initial'; body: Statement }
  | { kind: 'instance'; module: string; name: string; parameters: Connection[]; ports: Connection[] }
>;
export type ItemOf<Kind> = Extract<Item, { kind: Kind }>;

export type ModuleSyntax = Placed<{ name: string; ports: string[]; items: Item[] }>;
