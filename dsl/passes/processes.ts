/** Turns the assignments to registers and the writes to memories into clocked blocks. */

import { describeNode, fail } from '../core/errors.js';
import type { Assignment, Choice, Domain, Storage, Write } from '../netlist/body.js';
import type { Clocking, Process, Statement } from '../netlist/definition.js';
import type { Constant, Net, Node } from '../netlist/nodes.js';
import { armsAround, decidingArms, decisionsOf, type Branching, type Decisions } from './decisions.js';
import { mergeSmallBlocks } from './merge.js';
import type { Rewriter } from './rewrite.js';

export class ProcessBuilder {
  readonly #unassigned = new Set<Net>();
  readonly #ids = new Map<Choice | Domain | undefined, number>();

  constructor(
    private readonly assignments: ReadonlyMap<Net, Assignment[]>,
    private readonly rewriter: Rewriter,
  ) {}

  clocking({ clock, reset, style }: Domain, withReset: boolean): Clocking {
    const signal = withReset && style !== 'none' && reset && this.rewriter.of(reset);
    return { clock: this.rewriter.of(clock), reset: signal ? { signal, style } : undefined };
  }

  /** One block for each set of registers that share a clock, a reset and their outermost conditions. */
  forRegisters(registers: readonly Net[]): Process[] {
    const groups = new Map<string, Net[]>();
    for (const register of registers.toSorted((a, b) => a.id - b.id)) {
      const choices = new Set(
        this.#assignmentsTo(register).map((assignment) => this.#idOf(armsAround(assignment)[0]?.choice)),
      );
      if (this.#unassigned.has(register)) choices.add(-1);
      const key = `${this.#idOf(register.domain)} ${register.resetValue !== undefined} ${[...choices].join()}`;
      if (!groups.get(key)?.push(register)) groups.set(key, [register]);
    }
    return mergeSmallBlocks([...groups.values()].map((group) => this.forGroup(group)));
  }

  /** One block for registers that share a clock and a reset. */
  forGroup(group: readonly Net[]): Process {
    const [first] = group;
    const assignments = group.flatMap((register) => this.#assignmentsTo(register)).sort((a, b) => a.id - b.id);
    const { clock, reset } = this.clocking(first.domain as Domain, first.resetValue !== undefined);
    const statements = this.#statements(decisionsOf(assignments));
    // Tools object to a register with no assignment, as when a parameter has turned off the only one.
    if (statements.length === 0) {
      for (const target of group) {
        this.#unassigned.add(target);
        statements.push({ kind: 'assign', target, value: target });
      }
    }
    return { clock, reset, onReset: group.flatMap((register) => this.resetOf(register)), statements };
  }

  forStorage(storage: Storage): Process[] {
    const clockOf = ({ domain }: Write): Node => this.rewriter.of(domain.clock);
    return [...new Set(storage.writes.map(clockOf))].map((clock) => ({
      clock,
      onReset: [],
      statements: storage.writes
        .filter((write) => clockOf(write) === clock)
        .flatMap(({ enable, address, lsb, data }) => {
          const store = {
            kind: 'store',
            storage,
            address: this.rewriter.of(address),
            lsb,
            value: this.rewriter.of(data),
          } as const;
          return this.#conditional(this.rewriter.of(enable), [store], []);
        }),
    }));
  }

  #assignmentsTo(register: Net): Assignment[] {
    return this.assignments.get(register) ?? [];
  }

  #idOf(thing: Choice | Domain | undefined): number {
    if (!this.#ids.has(thing)) this.#ids.set(thing, this.#ids.size);
    return this.#ids.get(thing) as number;
  }

  resetOf(register: Net): Statement[] {
    if (!register.resetValue) return [];
    if (register.domain?.style === 'none')
      fail('MISUSE', `${describeNode(register)} has a reset value, but its clock domain has no reset.`, register.place);
    const value = this.rewriter.of(register.resetValue());
    if (value.kind !== 'constant')
      fail('MISUSE', `The reset value of ${describeNode(register)} is not a constant.`, register.place);
    return [{ kind: 'assign', target: register, value }];
  }

  #statements(decisions: Decisions = []): Statement[] {
    return decisions.flatMap((decision): Statement[] =>
      'choice' in decision
        ? this.#branches(decision)
        : [{ kind: 'assign', target: decision.target, value: this.rewriter.of(decision.value) }],
    );
  }

  #branches(branching: Branching): Statement[] {
    const arms = decidingArms(branching).map((arm) => ({
      condition: arm.condition,
      cases: arm.cases,
      body: this.#statements(branching.arms.get(arm)),
    }));
    const subject = branching.choice.subject && this.rewriter.of(branching.choice.subject);
    if (subject && subject.kind !== 'constant' && arms.length > 1) {
      const cased = arms.flatMap(({ cases = [], body }) =>
        cases.length > 0 ? { cases: cases.map((match) => this.rewriter.of(match) as Constant), body } : [],
      );
      return [
        { kind: 'case', subject, arms: [...cased, { cases: [], body: arms.find(({ cases }) => !cases)?.body ?? [] }] },
      ];
    }
    return arms.reduceRight<Statement[]>(
      (otherwise, { condition, body }) =>
        condition ? this.#conditional(this.rewriter.of(condition), body, otherwise) : body,
      [],
    );
  }

  #conditional(condition: Node, then: readonly Statement[], otherwise: readonly Statement[]): Statement[] {
    const { simplifier } = this.rewriter;
    if (condition.kind === 'constant') return [...(condition.value ? then : otherwise)];
    if (then.length === 0)
      return otherwise.length === 0 ? [] : this.#conditional(simplifier.not(condition), otherwise, []);
    const [only] = then;
    if (then.length === 1 && otherwise.length === 0 && only.kind === 'if' && only.otherwise.length === 0) {
      return this.#conditional(simplifier.make('and', 1, [condition, only.condition]), only.then, []);
    }
    return [{ kind: 'if', condition, then, otherwise }];
  }
}
