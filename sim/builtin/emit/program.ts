/** The functions that the host calls, built from the batches and the commit. */
import { HOST_FUNCTIONS } from '../image.js';
import type { Node } from '../lower/graph.js';
import type { Machine } from '../lower/machine.js';
import { rootsOf } from '../schedule/blocks.js';
import { Assembly } from './assembly.js';
import { writeBatch } from './batch.js';
import { ChangeWriter, type Plan } from './changes.js';
import type { Code } from './code.js';
import { defineCommit } from './commit.js';
import { writeDispatch } from './dispatch.js';
import { wordsFor } from './layout.js';

/** Edges that cause edges for this long are an oscillator. */
const MOST_ROUNDS = 10_000;

export function emitProgram(machine: Machine, plan: Plan, clocks: readonly string[]): Uint8Array {
  const { layout } = plan;
  const assembly = new Assembly(HOST_FUNCTIONS);
  const updateUrgent = defineUpdate(assembly, plan, true);
  const updateRest = defineUpdate(assembly, plan, false);
  const commit = defineCommit(assembly, plan);

  // An edge may move a derived clock or a reset, and so cause another. The parameter says whether what is staged may be stale.
  const propagate = assembly.define(
    (code) => {
      const rounds = code.local('i32');
      code.repeatWhile(() => {
        code.call(updateUrgent).load(layout.anyFired).apply('eqz');
        code.when(() => code.return());
        code.get(0).get(rounds).apply('or');
        code.when(() => code.call(updateRest)).call(commit);
        code.get(rounds).integer(1).apply('add').tee(rounds).integer(MOST_ROUNDS).apply('lt_u');
      });
      code.get(rounds).call(HOST_FUNCTIONS.indexOf('unstable'));
    },
    { parameters: 1 },
  );

  const clockCells = clocks.map((clock) => machine.inputs.find(({ name }) => name === clock)!.cells[0]);
  const clocksAreData = Number(reachesClockedAction(machine, clockCells));
  const setClocks = assembly.define((code) => writeClocks(code, plan, clockCells), { parameters: 1 });
  const settle = assembly.define(
    (code) => {
      writeInputs(code.integer(0).call(setClocks), machine, plan, clocks);
      writeSampling(code.integer(1).call(propagate).call(updateRest), machine, plan);
    },
    { name: 'settle', returnsValue: true },
  );
  const rise = assembly.define((code) => code.get(0).call(setClocks).integer(clocksAreData).call(propagate), {
    name: 'rise',
    parameters: 1,
  });
  assembly.define((code) => code.call(updateRest), { name: 'refresh' });
  assembly.define((code) => writeStep(code, plan, settle, rise), { name: 'step', parameters: 2, returnsValue: true });
  return assembly.encode(layout.size);
}

function reachesClockedAction({ graph, actions }: Machine, cells: readonly Node[]): boolean {
  const reached = new Set(cells);
  for (const node of graph.nodes) if (node.operands.some((operand) => reached.has(operand))) reached.add(node);
  return actions.some((action) => 'domain' in action && rootsOf(action).some((root) => reached.has(root)));
}

function defineUpdate(assembly: Assembly, plan: Plan, urgent: boolean): number {
  const errands = [...plan.schedule.batches.entries()]
    .filter(([, batch]) => batch.urgent === urgent)
    .map(([index]) => ({
      address: plan.layout.flags + 4 * index,
      callee: assembly.define((code) => writeBatch(code, plan, index)),
    }));
  return assembly.define((code) => writeDispatch(code, errands, 'i32'));
}

function writeClocks(code: Code, plan: Plan, cells: readonly Node[]): void {
  const changes = new ChangeWriter(code, plan);
  cells.forEach((cell, index) => {
    if (!plan.layout.addresses.has(cell)) return;
    changes.update(cell, (type) =>
      code.get(0).integer(index).apply('shr_u').integer(1).apply('and').convert('i32', type),
    );
  });
  changes.flagReaders();
}

function writeInputs(code: Code, machine: Machine, plan: Plan, clocks: readonly string[]): void {
  const { layout } = plan;
  const offsets = new Map(layout.pins.map(({ name, offset }) => [name, offset]));
  const changes = new ChangeWriter(code, plan);
  for (const { name, cells } of machine.inputs) {
    if (clocks.includes(name)) continue;
    const address = layout.words + 4 * offsets.get(name)!;
    cells.forEach((cell, index) => {
      if (!layout.addresses.has(cell)) return;
      // A stray high bit would otherwise reach an address in memory.
      const mask = BigInt.asUintN(cell.width, -1n);
      changes.update(cell, (type) =>
        code
          .load(address + 8 * index, type)
          .constant(mask, type)
          .apply('and', type),
      );
    });
  }
  changes.flagReaders();
}

/** Copies the outputs to the pins, and leaves a value that is not 0 if one of them wakes the bench. */
function writeSampling(code: Code, machine: Machine, { layout }: Plan): void {
  const word = code.local('i32');
  code.integer(0);
  for (const { name, direction, width, offset } of layout.pins) {
    if (direction === 'input') continue;
    for (let index = 0; index < wordsFor(width); index++) {
      const [source, pin] = [layout.addressOf(machine.outputs.get(name)!) + 4 * index, 4 * (offset + index)];
      code.store(layout.words + pin, 'i32', () => code.load(source).tee(word));
      code
        .get(word)
        .load(layout.wake + pin)
        .apply('and')
        .apply('or');
    }
  }
}

/** `step(clocks, limit)`, for a limit of at least 1. */
function writeStep(code: Code, { layout }: Plan, settle: number, rise: number): void {
  const [clocks, limit, cycles] = [0, 1, code.local('i32')];
  code.repeatWhile(() => {
    code.call(settle).when(() => code.store(layout.stopped, 'i32', () => code.integer(1)));
    code.get(clocks).call(rise).load(layout.stopped).apply('eqz');
    code.get(cycles).integer(1).apply('add').tee(cycles).get(limit).apply('lt_u').apply('and');
  });
  code.get(cycles);
}
