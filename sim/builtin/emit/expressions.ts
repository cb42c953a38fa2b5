/** Code for the nodes of one block. */
import { WORD, type Node } from '../lower/graph.js';
import { largestOf, maskOf } from '../lower/words.js';
import type { Block } from '../schedule/blocks.js';
import { bitsOf, typeFor, type Code, type Instruction, type Type } from './code.js';
import { bytesFor, type Layout } from './layout.js';
import type { Region, Regions } from './regions.js';

/** A branch can be mispredicted, so it must save at least this many nodes. */
const WORTH_A_BRANCH = 8;

const INSTRUCTIONS: Partial<Record<Node['operation'], Instruction>> = {
  add: 'add',
  subtract: 'sub',
  multiply: 'mul',
  shiftLeft: 'shl',
  and: 'and',
  or: 'or',
  xor: 'xor',
  divide: 'div_u',
  remainder: 'rem_u',
  shiftRight: 'shr_u',
  equal: 'eq',
  less: 'lt_u',
};

function canOverflow({ operation, width, operands: [a, b] }: Node): boolean {
  if (operation === 'add') return Math.max(a.width, b.width) >= width;
  if (operation === 'multiply') return a.width + b.width > width;
  return operation === 'subtract' || (operation === 'shiftLeft' && a.width + largestOf(b) > width);
}

/** Whether a node is arithmetic on two sign-extended values, and wide enough for any result. */
function holdsSignedResult({ operation, width, operands }: Node): boolean {
  if (operation !== 'add' && operation !== 'subtract' && operation !== 'multiply') return false;
  if (!operands.every((operand) => operand.operation === 'signExtend' && operand.width === width)) return false;
  const [a, b] = operands.map(({ detail }) => detail);
  return width >= (operation === 'multiply' ? a + b : Math.max(a, b) + 1);
}

export class ExpressionWriter {
  private readonly own: ReadonlySet<Node>;
  private readonly locals = new Map<Node, number>();

  constructor(
    private readonly code: Code,
    private readonly layout: Layout,
    private readonly regions: Regions,
    block: Block,
  ) {
    this.own = new Set(block.nodes);
  }

  enter(region: Region): void {
    for (const node of region.shared.toReversed()) {
      const type = typeFor(node.width);
      this.push(node, type);
      const local = this.code.temporary(type);
      this.code.set(local);
      this.locals.set(node, local);
    }
  }

  /** Leaves a node's value on the stack. Only its lowest `needed` bits have to be right, which saves most masks. */
  push(node: Node, type: Type, needed = WORD): void {
    const { code } = this;
    const local = this.locals.get(node);
    if (node.isConstant) code.constant(node.value, type);
    else if (local !== undefined) code.get(local).convert(typeFor(node.width), type);
    else if (this.isInMemory(node)) code.load(this.layout.addressOf(node), type, 8 * bytesFor(node.width));
    else code.convert(this.compute(node, Math.min(needed, bitsOf(type))), type);
  }

  private isInMemory(node: Node): boolean {
    return node.base === node && !node.isConstant && !this.own.has(node);
  }

  private compute(node: Node, needed: number): Type {
    const { code } = this;
    const [a, b] = node.operands;
    const type = typeFor(Math.min(node.width, needed));
    switch (node.operation) {
      case 'extract':
        return this.extract(node, type, needed);
      case 'signExtend':
        return this.signExtend(node, type, needed);
      case 'choice':
        return this.choose(node, type, needed);
      case 'read':
        this.push(a, 'i32');
        code.integer(bytesFor(node.store!.width)).apply('mul');
        code.loadIndexed(this.layout.addressOf(node.store!) + 8 * node.detail, type);
        return type;
      case 'parity':
        this.push(a, typeFor(a.width));
        code.apply('popcnt', typeFor(a.width)).convert(typeFor(a.width), 'i32').integer(1).apply('and');
        return 'i32';
      case 'equal':
      case 'less':
        this.binary(node, typeFor(Math.max(a.width, b.width)), WORD, WORD);
        return 'i32';
      case 'divide':
      case 'remainder':
        return this.binary(node, typeFor(Math.max(a.width, b.width)), WORD, WORD);
      case 'shiftRight':
        return this.binary(node, largestOf(b) > 31 ? 'i64' : typeFor(a.width), WORD, WORD);
      default: {
        const shifts = node.operation === 'shiftLeft';
        const working = shifts && largestOf(b) > 31 ? 'i64' : type;
        const overflows = canOverflow(node);
        const kept = overflows ? Math.min(needed, node.width) : needed;
        this.binary(node, working, kept, shifts ? WORD : kept);
        return overflows ? this.mask(node, working, needed) : working;
      }
    }
  }

  private binary({ operation, operands: [a, b] }: Node, type: Type, neededOfA: number, neededOfB: number): Type {
    this.push(a, type, neededOfA);
    this.push(b, type, neededOfB);
    this.code.apply(INSTRUCTIONS[operation]!, type);
    return type;
  }

  private mask({ width }: Node, type: Type, needed: number): Type {
    if (needed > width && width < bitsOf(type)) this.code.constant(maskOf(width), type).apply('and', type);
    return type;
  }

  /** The address of a node that is whole bytes of a value in memory, which one load can fetch and extend. */
  private bytesAt(node: Node): number | undefined {
    const [whole, low] = node.operation === 'extract' ? [node.operands[0], node.detail] : [node, 0];
    const isBytes = low % 8 === 0 && (node.width === 8 || node.width === 16 || node.width === 32);
    return isBytes && this.isInMemory(whole) ? this.layout.addressOf(whole) + low / 8 : undefined;
  }

  private extract(node: Node, type: Type, needed: number): Type {
    const address = this.bytesAt(node);
    if (address !== undefined) {
      this.code.load(address, type, node.width);
      return type;
    }
    const [whole] = node.operands;
    const low = node.detail;
    const reachesTop = low + node.width === whole.width;
    const top = low + (reachesTop ? needed : Math.min(needed, node.width));
    const working = typeFor(Math.min(top, whole.width));
    this.push(whole, working, top);
    if (low > 0) this.code.integer(low, working).apply('shr_u', working);
    if (reachesTop) return working;
    this.code.convert(working, type);
    return this.mask(node, type, needed);
  }

  private signExtend(node: Node, type: Type, needed: number): Type {
    if (needed > node.detail) this.pushSigned(node.operands[0], type);
    else this.push(node.operands[0], type, needed);
    return this.mask(node, type, needed);
  }

  /** Leaves a node's value with its top bit spread through the type. A signed sum of products extends only its leaves. */
  private pushSigned(node: Node, type: Type): void {
    const { code } = this;
    const address = this.bytesAt(node);
    if (address !== undefined) code.load(address, type, node.width, true);
    else if (this.own.has(node) && !this.locals.has(node) && holdsSignedResult(node)) {
      for (const operand of node.operands) this.pushSigned(operand.operands[0], type);
      code.apply(INSTRUCTIONS[node.operation]!, type);
    } else {
      this.push(node, type, node.width);
      code.signExtend(node.width, type);
    }
  }

  private choose(node: Node, type: Type, needed: number): Type {
    const arms = this.regions.arms.get(node)!;
    const pushArm = (index: number): void => {
      this.enter(arms[index]);
      this.push(node.operands[index + 1], type, needed);
    };
    if (Math.max(arms[0].weight, arms[1].weight) >= WORTH_A_BRANCH) {
      this.push(node.operands[0], 'i32');
      this.code.when(
        () => pushArm(0),
        () => pushArm(1),
        type,
      );
    } else {
      pushArm(0);
      pushArm(1);
      this.push(node.operands[0], 'i32');
      this.code.select();
    }
    return type;
  }
}
