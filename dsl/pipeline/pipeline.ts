import { when } from '../core/conditions.js';
import { withSetting } from '../core/context.js';
import { building, fail } from '../core/errors.js';
import type { Memory } from '../core/memory.js';
import { reg, uncarried, wire } from '../core/signals.js';
import { Bool, SInt, UInt, type Type, type UIntType } from '../layout/index.js';
import { nameWeakly } from '../naming/runtime.js';
import type { Scope } from '../netlist/body.js';
import { nextId, operation, type Node } from '../netlist/nodes.js';
import { transfer, type BoolLike, type BoolValue } from '../values/bool.js';
import { bundle, literal, type Bundle, type TypeOf } from '../values/combine.js';
import { NODES } from '../values/scalars.js';
import { wrap, type Like, type Signal, type Value } from '../values/value.js';
import { all } from '../library/logic.js';
import { Stream, type FlowType } from '../library/stream.js';

/** What the body of a pipeline may ask of it. All of it concerns the current stage. */
export interface Pipe {
  /** Ends this stage. What it made is registered, if a later stage uses it. */
  stage(): void;
  /** The stage holds an item. */
  readonly valid: BoolValue;
  /** The item moves on in this cycle. Update state under this condition. */
  readonly fire: BoolValue;
  /** A signal as it is now, although an earlier stage made it. */
  now<T extends Type>(value: Value<T>): Signal<T>;
  /** Reads a memory as the item moves on. The word belongs to the next stage. */
  read<T extends Type>(memory: Memory<T>, address: Like<UIntType>, enable?: BoolLike): Signal<T>;
}

interface Stage {
  /** Nodes from this id upwards were made in this stage or a later one. */
  readonly start: number;
  readonly valid: BoolValue;
  /** The next stage can take the item. */
  readonly ready: BoolValue;
  /** The condition under which the next stage's registers load, shared so that they form one block. */
  readonly moving: Scope | undefined;
  /** What earlier stages made, as registered for this one. */
  readonly copies: Map<Node, Node>;
}

class Stages implements Pipe {
  readonly list: Stage[] = [];
  /** The stage of nodes whose id does not tell. */
  readonly #homes = new Map<Node, number>();

  constructor(
    valid: BoolValue,
    private readonly canStall: boolean,
  ) {
    this.#open(valid);
  }

  get current(): Stage {
    return this.list[this.list.length - 1];
  }

  get valid(): BoolValue {
    return this.now(this.current.valid);
  }

  get fire(): BoolValue {
    return uncarried(() => transfer(this.current.valid, this.current.ready));
  }

  stage(): void {
    uncarried(() => {
      const { valid, ready } = this.current;
      const next = reg(Bool, { reset: false });
      when(ready, () => next.set(valid));
      this.#open(next);
      if (this.canStall) ready.set(next.implies(this.current.ready));
    });
  }

  now<T extends Type>(value: Value<T>): Signal<T> {
    // A copy made now belongs to the current stage.
    const copies = value[NODES].map((node) =>
      node.kind === 'constant' ? node : operation('slice', node.width, [node]),
    );
    return wrap(value.type, copies);
  }

  read<T extends Type>(memory: Memory<T>, address: Like<UIntType>, enable: BoolLike = true): Signal<T> {
    const word = memory.read(address, this.fire.and(enable));
    for (const node of word[NODES]) this.#homes.set(node, this.list.length);
    return word;
  }

  readonly carry = (node: Node): Node => {
    const now = this.list.length - 1;
    const home = this.#homes.get(node) ?? this.list.findLastIndex(({ start }) => node.id >= start);
    if (home > now) fail('MISUSE', 'The word that read() gives arrives in the next stage. Call stage() first.');
    return node.kind === 'constant' || home < 0 ? node : this.#copyFor(node, home, now);
  };

  /** Once the body has run, so that none of its variables becomes a prefix. */
  nameHandshakes(): void {
    this.list.forEach(({ valid, ready }, i) => {
      if (i > 0) nameWeakly(valid[NODES][0], `valid_s${i}`);
      if (i > 0 && i < this.list.length - 1 && this.canStall) nameWeakly(ready[NODES][0], `ready_s${i}`);
    });
  }

  #copyFor(node: Node, home: number, index: number): Node {
    if (index === home) return node;
    const { copies } = this.list[index];
    if (!copies.has(node)) {
      const type: Type = node.signed ? SInt(node.width) : UInt(node.width);
      const earlier = wrap<Type>(type, [this.#copyFor(node, home, index - 1)]);
      const copy = uncarried(() => {
        const register = reg<Type>(type);
        withSetting(building('A pipeline'), 'scope', this.list[index - 1].moving, () => register.set(earlier));
        return Object.assign(register[NODES][0], { namedAfter: { source: node, suffix: `s${index}` } });
      });
      copies.set(node, copy);
    }
    return copies.get(node) as Node;
  }

  #open(valid: BoolValue): void {
    const ready = this.canStall ? wire(Bool) : all([]);
    let moving: Scope | undefined;
    when(this.canStall ? valid.and(ready) : true, () => (moving = building('A pipeline').scope));
    this.list.push({ valid, ready, moving, copies: new Map(), start: nextId() });
  }
}

/**
 * Logic in stages, which `pipe.stage()` marks. A signal that is made in one stage and used in a later one is registered
 * on its way there. Signals from outside the body, such as settings, are read as they are.
 *
 * The latency is the number of marks, and an item passes every cycle. From a stream it gives a stream, whose stall
 * passes back through logic and squeezes out bubbles. From a flow it gives a flow, and the registers need no enables.
 */
export function pipeline<T extends Type, U extends Type>(
  from: Stream<T>,
  body: (data: Signal<T>, pipe: Pipe) => Value<U>,
): Stream<U>;
export function pipeline<T extends Type, B extends Bundle>(
  from: Stream<T>,
  body: (data: Signal<T>, pipe: Pipe) => B,
): Stream<TypeOf<B>>;
export function pipeline<T extends Type, U extends Type>(
  from: { readonly valid: BoolValue; readonly data: Value<T> },
  body: (data: Signal<T>, pipe: Pipe) => Value<U>,
): Signal<FlowType<U>>;
export function pipeline<T extends Type, B extends Bundle>(
  from: { readonly valid: BoolValue; readonly data: Value<T> },
  body: (data: Signal<T>, pipe: Pipe) => B,
): Signal<FlowType<TypeOf<B>>>;
export function pipeline(
  from: { readonly valid: BoolValue; readonly data: Value },
  body: (data: Value, pipe: Pipe) => unknown,
): unknown {
  const context = building('pipeline()');
  if (context.carry) fail('MISUSE', 'A pipeline cannot start inside another. Pass the outer pipe to the inner logic.');
  const stages = new Stages(from.valid, from instanceof Stream);
  if (from instanceof Stream) from.ready.set(stages.current.ready);

  const data = withSetting(context, 'carry', stages.carry, () => {
    const result: Value = bundle(body(stages.now(from.data), stages) as Value);
    return literal(result.type, result);
  });
  stages.nameHandshakes();
  const { valid, ready } = stages.current;
  return from instanceof Stream ? new Stream({ valid, ready, data }) : bundle({ valid, data });
}
