/** The function that brings one batch's flagged blocks up to date. */
import { WORD } from '../lower/graph.js';
import type { Action, ActionOf, ClockedAction } from '../lower/machine.js';
import type { Block } from '../schedule/blocks.js';
import { ChangeWriter, type Plan, type Running } from './changes.js';
import { typeFor, type Code } from './code.js';
import { ExpressionWriter } from './expressions.js';
import { stagedWidths } from './layout.js';
import { findRegions, type Regions } from './regions.js';

export function writeBatch(code: Code, plan: Plan, batch: number): void {
  const flags = plan.layout.flags + 4 * batch;
  const local = code.local('i32');
  code.load(flags).set(local);
  code.store(flags, 'i32', () => code.integer(0));
  plan.schedule.batches[batch].blocks.forEach((block, index) => {
    code
      .get(local)
      .integer(1 << index)
      .apply('and');
    code.when(() => new BlockWriter(code, plan, block).write({ batch, local }));
    code.releaseTemporaries();
  });
}

class BlockWriter {
  private readonly exported;
  private readonly regions: Regions;
  private readonly expressions: ExpressionWriter;

  constructor(
    private readonly code: Code,
    private readonly plan: Plan,
    private readonly block: Block,
  ) {
    this.exported = block.nodes.filter((node) => plan.schedule.readers.has(node));
    this.regions = findRegions(block, this.exported);
    this.expressions = new ExpressionWriter(code, plan.layout, this.regions, block);
  }

  write(running: Running): void {
    const { code, plan, expressions } = this;
    expressions.enter(this.regions.root);
    const changes = new ChangeWriter(code, plan, running);
    for (const node of this.exported) changes.update(node, (type) => expressions.push(node, type));
    changes.flagReaders();
    for (const action of this.block.actions) this.writeAction(action);
  }

  private writeAction(action: Action): void {
    const { code, plan, expressions } = this;
    if (action.kind === 'trigger') this.writeTrigger(action);
    else if (action.kind === 'latch') {
      // What reads the held value lies behind us, so its flags go to memory, for the next pass.
      const changes = new ChangeWriter(code, plan);
      changes.update(action.cell, (type) => expressions.push(action.values[0], type));
      changes.flagReaders();
    } else if (action.kind === 'probe') {
      const [address, type] = [plan.layout.addressOf(action.probe), typeFor(action.probe.width)];
      action.values.forEach((value, index) =>
        code.store(address + 8 * index, type, () => expressions.push(value, type)),
      );
    } else this.writeStaging(action);
  }

  private writeTrigger(action: ActionOf<'trigger'>): void {
    const { code } = this;
    const { layout } = this.plan;
    const [last, level] = [layout.levels.get(action)!, code.temporary('i32')];
    code.load(last);
    this.expressions.push(action.values[0], 'i32');
    code.tee(level).apply('lt_u');
    code.when(() => {
      code.store(layout.fired.address + action.index, 'byte', () => code.integer(1));
      code.store(layout.anyFired, 'i32', () => code.integer(1));
    });
    code.store(last, 'i32', () => code.get(level));
  }

  private writeStaging(action: ClockedAction): void {
    const { code, expressions } = this;
    const { layout } = this.plan;
    const setPending = (value: number): unknown =>
      code.store(layout.pending.get(action)!, 'byte', () => code.integer(value));
    const stage = (): void => {
      stagedWidths(action).forEach((width, index) => {
        const type = typeFor(Math.min(width, WORD));
        code.store(layout.staged.get(action)![index], type, () => expressions.push(action.values[index], type));
      });
      setPending(1);
    };
    const region = this.regions.guarded.get(action);
    if (!region) return stage();
    expressions.push(action.enable, 'i32');
    code.when(
      () => {
        expressions.enter(region);
        stage();
      },
      () => setPending(0),
    );
  }
}
