/**
 * The text of one node, from that of its operands. Every operand already has the width that its operator works in, so
 * Verilog's context rules change nothing. Products and arithmetic shifts are the exceptions; see `needsOwnAssignment`.
 */

import { isOperation, type Constant, type Node, type Operation } from '../netlist/nodes.js';

/** Verilog's, loosest first. `&&` within `||` and the like get parentheses all the same. */
const Binding = { Choice: 0, Logical: 1, Bitwise: 2, Comparison: 3, Shift: 4, Sum: 5, Unary: 6, Primary: 7 } as const;

type Binding = (typeof Binding)[keyof typeof Binding];

export interface Text {
  readonly text: string;
  readonly binding: Binding;
  /** Whether Verilog takes the text as signed. */
  readonly signed: boolean;
  /** Of a binary operator, so that a chain of it needs no parentheses. */
  readonly symbol?: string;
  /** The same test with the opposite outcome, where that reads better than `!(...)`. */
  readonly negated?: Text;
  /** Of a chain of `?:`, one for each line. */
  readonly arms?: readonly string[];
  /** Of a concatenation, what is inside its braces, so that one around it needs no second pair. */
  readonly parts?: string;
}

export const primary = (text: string, signed = false): Text => ({ text, binding: Binding.Primary, signed });

export function constantText({ value, width }: Pick<Constant, 'value' | 'width'>): string {
  if (width === 1) return `1'b${value}`;
  const isSignBit = width >= 8 && value === 1n << BigInt(width - 1);
  const isMask = isSignBit || (value >= 255n && ((value & (value + 1n)) === 0n || value % 256n === 0n));
  return value < 1000n && !isMask ? `${width}'d${value}` : `${width}'h${value.toString(16)}`;
}

/** The least value keeps its bits, since its magnitude would not fit. */
export function signedConstantText({ value, width }: Constant): Text {
  const isNegative = value > 1n << BigInt(width - 1);
  const magnitude = isNegative ? (1n << BigInt(width)) - value : value;
  const text = constantText({ value: magnitude, width }).replace("'", "'s");
  return isNegative ? { text: `-${text}`, binding: Binding.Unary, signed: true } : primary(text, true);
}

export const rangeText = (lsb: number, width: number): string =>
  width === 1 ? `[${lsb}]` : `[${lsb + width - 1}:${lsb}]`;

/** These take their width or sign from the context, so they must stand alone on the right of an assignment. */
export const needsOwnAssignment = (node: Node): boolean =>
  isOperation(node, 'mul', 'mulSigned') || isOperation(node, 'shrSigned');

/** The operand whose bits a node selects. Verilog can select only from a name. */
export function selectedOperand(node: Node): Node | undefined {
  if (isOperation(node, 'slice')) return node.operands[0];
  if (isOperation(node, 'part')) return node.operands[1];
  if (!isOperation(node, 'signExtend') || node.operands[0].width === 1) return undefined;
  return isOperation(node.operands[0], 'slice') ? undefined : node.operands[0];
}

const SYMBOLS = { and: '&', or: '|', xor: '^', add: '+', sub: '-', any: '|', all: '&', parity: '^' };
const COMPARISONS = {
  eq: ['==', '!='],
  lt: ['<', '>='],
  le: ['<=', '>'],
  ltSigned: ['<', '>='],
  leSigned: ['<=', '>'],
};

const within = ({ text, binding }: Text, least: Binding): string => (binding < least ? `(${text})` : text);

/** The opposite of a one-bit text. */
export function negation(text: Text): Text {
  return (
    text.negated ?? { text: `!${within(text, Binding.Primary)}`, binding: Binding.Unary, signed: false, negated: text }
  );
}

/** Both of two one-bit texts. */
export const conjunction = (left: Text, right: Text): Text => binary(left, '&&', right, Binding.Logical, false);

const comparison = (text: string): Text => ({ text, binding: Binding.Comparison, signed: false });

/** Braces keep an expression to its own width, and make it unsigned. */
const confined = (text: Text): Text => (text.binding < Binding.Primary ? primary(`{${text.text}}`) : text);

/** `textOf` gives an operand's text. */
export function operationText(node: Operation, textOf: (operand: Node) => Text): Text {
  const { operator, operands, width } = node;
  const [a, b, c] = operands.map(textOf);
  const asSigned = (i: number): Text => {
    const operand = operands[i];
    if (operand.kind === 'constant') return signedConstantText(operand);
    return [a, b][i].signed ? [a, b][i] : primary(`$signed(${[a, b][i].text})`, true);
  };
  // One unsigned operand makes the whole operation unsigned.
  const unsignedPair = (left: Text, right: Text): Text[] => [
    left.signed && right.signed ? primary(`$unsigned(${left.text})`) : left,
    right,
  ];

  switch (operator) {
    case 'not':
      if (width === 1) return negation(a);
      return { text: `~${within(a, Binding.Primary)}`, binding: Binding.Unary, signed: a.signed };
    case 'and':
    case 'or':
    case 'xor':
      if (width > 1 || operator === 'xor')
        return binary(a, SYMBOLS[operator], b, Binding.Bitwise, a.signed && b.signed);
      if (operator === 'and') return conjunction(a, b);
      return {
        ...binary(a, '||', b, Binding.Logical, false),
        // An implication that fails reads best as `a && !b`.
        negated: a.binding === Binding.Unary ? conjunction(negation(a), negation(b)) : undefined,
      };
    case 'add':
    case 'sub':
      if (operator === 'sub' && operands[0].kind === 'constant' && operands[0].value === 0n && width > 1)
        return { text: `-${within(b, Binding.Primary)}`, binding: Binding.Unary, signed: b.signed };
      return binary(a, SYMBOLS[operator], b, Binding.Sum, a.signed && b.signed);
    case 'mul':
    case 'mulSigned': {
      // A product would widen the arithmetic inside a factor, which must wrap.
      const signedFactor = (i: number): Text => {
        const [factor, text] = [operands[i], [a, b][i]];
        // Lint objects to a minus sign here, so a negative constant shows its bits.
        if (factor.kind === 'constant' && asSigned(i).binding < Binding.Primary)
          return primary(`${factor.width}'sh${factor.value.toString(16)}`, true);
        return text.binding < Binding.Primary ? primary(`$signed(${text.text})`, true) : asSigned(i);
      };
      const factors = operator === 'mul' ? unsignedPair(confined(a), confined(b)) : [signedFactor(0), signedFactor(1)];
      return {
        text: factors.map((factor) => within(factor, Binding.Primary)).join(' * '),
        binding: Binding.Sum,
        signed: operator !== 'mul',
      };
    }
    case 'shl':
    case 'shr':
    case 'shrSigned': {
      const shifted = operator === 'shrSigned' ? asSigned(0) : a;
      const symbol = { shl: '<<', shr: '>>', shrSigned: '>>>' }[operator];
      return {
        text: `${within(shifted, Binding.Unary)} ${symbol} ${within(b, Binding.Unary)}`,
        binding: Binding.Shift,
        signed: shifted.signed,
      };
    }
    case 'eq':
    case 'lt':
    case 'le':
    case 'ltSigned':
    case 'leSigned': {
      const sides =
        operator === 'eq' ? [a, b] : operator.endsWith('Signed') ? [asSigned(0), asSigned(1)] : unsignedPair(a, b);
      const [text, negated] = COMPARISONS[operator].map((symbol) =>
        sides.map((side) => within(side, Binding.Sum)).join(` ${symbol} `),
      );
      return { ...comparison(text), negated: { ...comparison(negated), negated: comparison(text) } };
    }
    case 'any':
    case 'all':
    case 'parity': {
      const negated =
        operator === 'any' ? comparison(`${within(a, Binding.Sum)} == ${operands[0].width}'d0`) : undefined;
      return {
        text: `(${SYMBOLS[operator]}${within(a, Binding.Primary)})`,
        negated,
        binding: Binding.Primary,
        signed: false,
      };
    }
    case 'mux': {
      const arm = `${within(a, Binding.Logical)} ? ${within(b, Binding.Logical)} :`;
      return {
        text: `${arm} ${c.text}`,
        arms: [arm, ...(c.arms ?? [c.text])],
        binding: Binding.Choice,
        signed: b.signed && c.signed,
      };
    }
    case 'concat':
      return concatenation(operands.toReversed().map(textOf));
    case 'zeroExtend':
      return concatenation([primary(constantText({ value: 0n, width: width - operands[0].width })), a]);
    case 'signExtend':
      return signExtended(operands[0], width, textOf);
    case 'slice':
      return primary(a.text + rangeText(node.lsb, width));
    case 'part':
      return primary(
        width === 1
          ? `${b.text}[${indexText(a)}]`
          : `${b.text}[{${a.text}, ${constantText({ value: 0n, width: Math.log2(width) })}} +: ${width}]`,
      );
    case 'read':
      return primary(`${node.storage?.name}[${indexText(a)}]`);
    case 'select':
      throw new Error('The simplifier replaces every select');
  }
}

/** Braces make an index unsigned, and stop tools from widening its arithmetic, which must wrap. */
export function indexText({ text, binding, signed }: Text): string {
  return signed || binding < Binding.Primary ? `{${text}}` : text;
}

function concatenation(texts: readonly Text[]): Text {
  const parts = texts.map((text) => text.parts ?? text.text).join(', ');
  return { ...primary(`{${parts}}`), parts };
}

function binary(left: Text, symbol: string, right: Text, binding: Binding, signed: boolean): Text {
  const least = binding === Binding.Logical ? Binding.Comparison : Binding.Unary;
  const chains = left.symbol === symbol || (binding === Binding.Sum && left.binding === Binding.Sum);
  const rightChains = binding !== Binding.Sum && right.symbol === symbol;
  return {
    text: `${chains ? left.text : within(left, least)} ${symbol} ${rightChains ? right.text : within(right, least)}`,
    binding,
    signed,
    symbol,
  };
}

function signExtended(operand: Node, width: number, textOf: (operand: Node) => Text): Text {
  const { text } = textOf(operand);
  if (operand.width === 1) return primary(`{${width}{${text}}}`);
  const isInlineSlice = isOperation(operand, 'slice') && text.endsWith(']');
  const sign = isInlineSlice
    ? textOf(operand.operands[0]).text + rangeText(operand.lsb + operand.width - 1, 1)
    : text + rangeText(operand.width - 1, 1);
  return primary(`{${width - operand.width === 1 ? sign : `{${width - operand.width}{${sign}}}`}, ${text}}`);
}
