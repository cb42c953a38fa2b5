/** Random circuits: terms, wires and registers under conditions, and a memory, each with a model on BigInt. */

import { Bool, input, memory, Module, output, Random, reg, switchOn, type Testbench, when, wire } from 'burin';
import fc from 'fast-check';
import { expect } from 'vitest';
import {
  atMost,
  conditionFor,
  constantOf,
  type Dice,
  type Hardware,
  OPERATORS,
  recast,
  Term,
  wrapped,
} from './terms.js';

const WIDEST = 210;
const WIDTHS = [0, 1, 1, 2, 3, 4, 5, 7, 8, 8, 9, 16, 31, 32, 33, 63, 64, 65, 96, 128, 200];

/** Each step draws its details from its own seed, so that a circuit shrinks by losing steps. */
export const recipes = fc.record({
  seed: fc.noShrink(fc.nat()),
  steps: fc.array(
    fc.tuple(
      fc.constantFrom(...Object.keys(OPERATORS), 'mul', 'truncate', 'truncate', 'wire', 'wire', 'constant', 'read'),
      fc.noShrink(fc.noBias(fc.nat())),
    ),
    { minLength: 1, maxLength: 50, size: 'max' },
  ),
});

export type Recipe = { seed: number; steps: [string, number][] };

type Arm = { condition?: Term; cases?: bigint[]; body: Statement[] };
type Statement = { target: number; value: Term } | { subject?: Term; arms: Arm[] };
type Values = (term: Term) => bigint;

const below = (random: Random, count: number) => random.int(0, count - 1);

function bitsFrom(random: Random, width: number) {
  const power = 1n << BigInt(below(random, width + 1));
  const noise = Array.from({ length: width }).reduce<bigint>((bits) => 2n * bits + BigInt(below(random, 2)), 0n);
  const half = (1n << BigInt(width)) / 2n;
  return [0n, 1n, -1n, half, half - 1n, power, -power, noise % power, noise, noise, noise][below(random, 11)];
}

function statementsFor(dice: Dice, targets: Term[], depth: number, isOutermost = false): Statement[] {
  const sets = targets.flatMap(({ signed, width }, target) =>
    !isOutermost && dice.below(3) > 0 ? { target, value: atMost(dice.term(), signed, width) } : [],
  );
  const choices = Array.from(
    { length: isOutermost ? 1 + dice.below(2) : dice.below(Math.min(depth, 1) + 1) },
    (): Statement => {
      const body = () => statementsFor(dice, targets, depth - 1);
      const last = dice.below(2) ? [{ body: body() }] : [];
      if (dice.below(2)) {
        return {
          arms: [
            ...Array.from({ length: 1 + dice.below(3) }, () => ({ condition: conditionFor(dice), body: body() })),
            ...last,
          ],
        };
      }
      const subject = recast(dice.term(), dice.below(2) === 0, 2);
      const groups = [[[0], [1], [2], [3]], [[3, 0], [2]], [[1]], [[2], [], [0, 1, 3]]][dice.below(4)];
      const arms = groups.map((cases) => ({
        cases: cases.map((code) => wrapped(BigInt(code), 2, subject.signed)),
        body: body(),
      }));
      return { subject, arms: [...arms, ...last] };
    },
  );
  return [...sets, ...choices];
}

const termsIn = (statements: Statement[]): Term[] =>
  statements.flatMap((each) =>
    'target' in each
      ? each.value
      : [each.subject ?? [], ...each.arms.map(({ condition, body }) => [condition ?? [], termsIn(body)].flat())].flat(),
  );

function run(statements: Statement[], valueOf: Values, targets: bigint[]) {
  for (const each of statements) {
    if ('target' in each) {
      targets[each.target] = valueOf(each.value);
      continue;
    }
    const applies = ({ condition, cases }: Arm) =>
      cases ? cases.includes(valueOf(each.subject!)) : !condition || valueOf(condition) === 1n;
    run(each.arms.find(applies)?.body ?? [], valueOf, targets);
  }
  return targets;
}

function describe(statements: Statement[], signalOf: (term: Term) => Hardware, targets: Hardware[]) {
  for (const each of statements) {
    if ('target' in each) {
      targets[each.target].set(signalOf(each.value));
      continue;
    }
    each.arms.reduce(
      (chain: Hardware, { condition, cases, body }) => {
        const inside = () => describe(body, signalOf, targets);
        if (cases) return chain.is(cases, inside);
        return condition ? (chain?.elseWhen ?? when)(signalOf(condition).bit(0), inside) : chain.otherwise(inside);
      },
      each.subject && switchOn(signalOf(each.subject)),
    );
  }
}

/** Works out each term once, from those in `known`. */
function memoized<V>(known: Map<Term, V>, compute: (term: Term, operands: V[]) => V) {
  const of = (term: Term): V =>
    (known.has(term) ? known : known.set(term, compute(term, term.operands.map(of)))).get(term)!;
  return of;
}

export class Plan {
  readonly inputs: Term[];
  readonly registers: Term[];
  readonly resets: bigint[];
  readonly outputs: Term[];
  readonly updates: Statement[];
  readonly word: Term;
  readonly write: Term[];
  readonly named = new Set<Term>();
  words: bigint[];
  store: Hardware;

  constructor({ seed, steps }: Recipe) {
    let random = new Random(seed);
    const pool: Term[] = [];
    const unread = new Set<Term>();
    const dice: Dice = {
      below: (count) => below(random, count),
      width: () => WIDTHS[below(random, seed % 2 ? WIDTHS.length : 11)],
      bits: (width) => bitsFrom(random, width),
      term() {
        const term = below(random, 2) ? pool.at(-1 - below(random, 2))! : pool[below(random, pool.length)];
        unread.delete(term);
        return term;
      },
    };
    const leaf = (width = dice.width()) =>
      new Term(
        dice.below(2) === 0,
        width,
        [],
        () => 0n,
        () => 0,
      );
    this.inputs = [leaf(8), leaf(), leaf(), leaf(), leaf()];
    this.registers = [leaf(), leaf()];
    this.resets = this.registers.map(({ width, signed }) => wrapped(dice.bits(width), width, signed));
    this.word = leaf();
    this.words = Array.from({ length: 4 }, () =>
      wrapped(dice.bits(this.word.width), this.word.width, this.word.signed),
    );
    pool.push(...this.registers, ...this.inputs);

    for (const [kind, stepSeed] of steps) {
      random = new Random(stepSeed);
      const made = this.#make(kind, dice);
      pool.push(made.width > WIDEST ? recast(made, made.signed, WIDEST - 10) : made);
      unread.add(pool.at(-1)!);
      if (dice.below(6) === 0) this.named.add(made);
    }
    this.outputs = [...unread, ...this.registers];
    this.updates = [
      ...this.registers.map((_, target) => ({
        arms: [{ condition: conditionFor(dice), body: [{ target, value: atMost(dice.term(), _.signed, _.width) }] }],
      })),
      ...statementsFor(dice, this.registers, 2, true),
    ];
    this.write = [
      conditionFor(dice),
      atMost(dice.term(), false, 2),
      atMost(dice.term(), this.word.signed, this.word.width),
    ];
  }

  #make(kind: string, dice: Dice): Term {
    const { signed, width } = this.word;
    if (kind === 'constant') return constantOf(dice.bits(8), dice.width(), dice.below(2) === 0);
    if (kind === 'read')
      return new Term(
        signed,
        width,
        [atMost(dice.term(), false, 2)],
        (at) => this.words[Number(at)],
        (at) => this.store.readNow(at),
      );
    const first = dice.term();
    if (kind !== 'wire') return OPERATORS[kind](first, dice);
    const statements = statementsFor(dice, [first], 2, true);
    const operands = termsIn(statements);
    const among =
      <V>(given: V[]) =>
      (term: Term) =>
        given[operands.indexOf(term)];
    const described = (target: Hardware, signals: Hardware[]) => (
      describe(statements, among(signals), [target]),
      target
    );
    return new Term(
      first.signed,
      first.width,
      [first, ...operands],
      (byDefault, ...values) => run(statements, among(values), [byDefault])[0],
      (byDefault, ...signals) => described(wire(first.type, byDefault), signals),
    );
  }
}

export class Circuit extends Module<{ plan: Plan }> {
  /** Keeps the memory from being written during reset. */
  isRunning = input(Bool);
  ins: Hardware[] = this.params.plan.inputs.map(({ type }) => input(type));
  outs: Hardware[] = this.params.plan.outputs.map(({ type }) => output(type));

  build() {
    const { plan } = this.params;
    const state = plan.registers.map(({ type }, i) => reg(type, { reset: plan.resets[i] }));
    const store = memory(plan.word.type, 4, plan.words);
    plan.store = store;
    const known = new Map([...plan.inputs, ...plan.registers].map((term, i) => [term, [...this.ins, ...state][i]]));
    const checked = (term: Term, signal: Hardware) => {
      if (signal.type.kind !== term.type.kind || signal.width !== term.width)
        expect(signal.type, `${term.build}`).toEqual(term.type);
      return plan.named.has(term) && !this.ins.some((port) => port === signal)
        ? wire(term.type, signal).named('kept')
        : signal;
    };
    const signalOf = memoized<Hardware>(known, (term, operands) => checked(term, term.build(...operands)));

    plan.outputs.forEach((term, i) => this.outs[i].set(signalOf(term)));
    [...termsIn(plan.updates), ...plan.write].forEach(signalOf);
    when(this.isRunning, () => {
      describe(plan.updates, signalOf, state);
      const [enable, address, data] = plan.write;
      store.write({
        enable: signalOf(enable).bit(0),
        address: signalOf(address).extend(2).xor(this.ins[0].bits(7, 6)),
        data: signalOf(data),
      });
    });
  }
}

/** Many circuits side by side, for simulators whose builds are slow. */
export class Batch extends Module<{ plans: Plan[] }> {
  isRunning = input(Bool);
  ins = this.params.plans.map(({ inputs }) => inputs.map(({ type }): Hardware => input(type)));
  outs = this.params.plans.map(({ outputs }) => outputs.map(({ type }): Hardware => output(type)));

  build() {
    this.params.plans.forEach((plan, i) => {
      const circuit = new Circuit({ plan });
      circuit.isRunning.set(this.isRunning);
      circuit.ins.forEach((port, j) => port.set(this.ins[i][j]));
      circuit.outs.forEach((port, j) => this.outs[i][j].set(port));
    });
  }
}

export async function compareWithModels(bench: Testbench<Batch>, dut: Batch, cycles: number) {
  const { plans } = dut.params;
  const states = plans.map(({ resets }) => resets);
  bench.set(dut.isRunning, true);
  for (let cycle = 0; cycle < cycles; cycle++) {
    const given = plans.map(({ inputs }) =>
      inputs.map(({ width, signed }) => wrapped(bitsFrom(bench.random, width), width, signed)),
    );
    given.forEach((values, i) => values.forEach((value, j) => bench.set(dut.ins[i][j], value)));
    plans.forEach((plan, i) => {
      const known = new Map(
        [...plan.inputs, ...plan.registers].map((term, j) => [term, [...given[i], ...states[i]][j]]),
      );
      const valueOf = memoized(known, (term, operands) => term.value(...operands));
      plan.outputs.forEach((term, j) => bench.expect(dut.outs[i][j], valueOf(term)));
      states[i] = run(plan.updates, valueOf, [...states[i]]);
      const [enable, address, data] = plan.write.map(valueOf);
      if (enable) plan.words = plan.words.with(Number((address ^ (given[i][0] >> 6n)) & 3n), data);
    });
    await bench.tick();
  }
}

/** `BURIN_SEED` explores beyond the circuits that are always tried. */
export const SEED = Number(process.env.BURIN_SEED ?? 1);
