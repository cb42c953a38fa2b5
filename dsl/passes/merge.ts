/** Joins small clocked blocks, so that a pipeline or a delay line does not print one for each register. */

import type { Process, Statement } from '../netlist/definition.js';
import { isOperation } from '../netlist/nodes.js';

/** In assignments. */
const LARGEST_MERGED = 16;

interface Merged extends Process {
  readonly onReset: Statement[];
  readonly statements: Statement[];
  size: number;
}

/** The read port of a memory keeps a block of its own, which is the form that synthesis looks for. */
const isPlain = (statement: Statement): boolean => statement.kind === 'assign' && !isOperation(statement.value, 'read');

/** How many assignments a block has, if none has more than one plain `if` around it. */
function flatSize({ statements, reset }: Process): number {
  const sizeOf = (statement: Statement): number => {
    const list = statement.kind === 'if' && statement.otherwise.length === 0 ? statement.then : [statement];
    // After a reset, a longer `if` reads best as an `else if`.
    return list.every(isPlain) && (!reset || list.length === 1) ? list.length : Infinity;
  };
  return statements.reduce((size, statement) => size + sizeOf(statement), 0);
}

/** The blocks must assign distinct registers. */
export function mergeSmallBlocks(processes: readonly Process[]): Process[] {
  const result: Merged[] = [];
  const open = new Map<string, Merged>();
  for (const process of processes) {
    const { clock, reset } = process;
    const key = `${clock.id} ${reset?.signal.id} ${reset?.style}`;
    const size = flatSize(process);
    let block = open.get(key);
    if (!block || block.size + size > LARGEST_MERGED) {
      block = { clock, reset, onReset: [], statements: [], size: 0 };
      open.set(key, block);
      result.push(block);
    }
    block.size += size;
    for (const statement of process.onReset) block.onReset.push(statement);
    for (const statement of process.statements) append(block, statement);
  }
  return result;
}

function append({ statements, size }: Merged, statement: Statement): void {
  const last = statements.at(-1);
  if (
    size <= LARGEST_MERGED &&
    last?.kind === 'if' &&
    statement.kind === 'if' &&
    last.condition === statement.condition
  ) {
    statements[statements.length - 1] = { ...last, then: [...last.then, ...statement.then] };
  } else {
    statements.push(statement);
  }
}
