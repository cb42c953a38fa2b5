/** What happens at an edge: the staged values of each domain that fired take effect, all at once. */
import type { ActionOf, ClockedAction } from '../lower/machine.js';
import { maskOf } from '../lower/words.js';
import { WORD } from '../lower/graph.js';
import { HOST_FUNCTIONS } from '../image.js';
import type { Assembly } from './assembly.js';
import { ChangeWriter, type Plan } from './changes.js';
import { typeFor, type Code } from './code.js';
import { writeDispatch, type Errand } from './dispatch.js';
import { bytesFor } from './layout.js';

/** One load tests the pending bytes of this many actions. */
const ACTIONS_IN_FUNCTION = 8;

export function defineCommit(assembly: Assembly, plan: Plan): number {
  const { fired, anyFired, domains, pending } = plan.layout;
  return assembly.define((code) => {
    for (const [domain, actions] of domains) {
      code.integer(0);
      for (const trigger of domain) code.load(fired.address + trigger, 'i32', 8).apply('or');
      const errands: Errand[] = [];
      for (let first = 0; first < actions.length; first += ACTIONS_IN_FUNCTION) {
        const some = actions.slice(first, first + ACTIONS_IN_FUNCTION);
        const callee = assembly.define((inner) => some.forEach((action) => writeCommit(inner, plan, action)));
        errands.push({ address: pending.get(some[0])!, callee });
      }
      code.when(() => writeDispatch(code, errands, 'i64'));
    }
    for (let offset = 0; offset < fired.bytes; offset += 8)
      code.store(fired.address + offset, 'i64', () => code.integer(0, 'i64'));
    code.store(anyFired, 'i32', () => code.integer(0));
  });
}

/** A write or a print stays pending, since it happens again at each edge until its enable falls. */
function writeCommit(code: Code, plan: Plan, action: ClockedAction): void {
  const { layout } = plan;
  const [pending, staged] = [layout.pending.get(action)!, layout.staged.get(action)!];
  const changes = new ChangeWriter(code, plan);
  code.load(pending, 'i32', 8).when(() => {
    if (action.kind === 'register') {
      code.store(pending, 'byte', () => code.integer(0));
      action.cells.forEach((cell, index) => changes.update(cell, (type) => code.load(staged[index], type)));
    } else if (action.kind === 'write') writeEntry(code, plan, action, changes);
    else code.integer(action.order).call(HOST_FUNCTIONS.indexOf('print'));
    changes.flagReaders();
  });
  code.releaseTemporaries();
}

function writeEntry(code: Code, { layout }: Plan, action: ActionOf<'write'>, changes: ChangeWriter): void {
  const { store, words, values } = action;
  const staged = layout.staged.get(action)!;
  const type = typeFor(store.width);
  const [entry, old, flipped] = [code.temporary('i32'), code.temporary(type), code.temporary(type)];
  code.load(staged[0]).integer(bytesFor(store.width)).apply('mul').set(entry);
  words.forEach((part, position) => {
    const [data, mask] = [1 + 2 * position, 2 + 2 * position];
    const offset = layout.addressOf(store) + 8 * part;
    code.get(entry).loadIndexed(offset, type).tee(old).load(staged[data], type).apply('xor', type);
    if (!values[mask].is(maskOf(Math.min(WORD, store.width - WORD * part))))
      code.load(staged[mask], type).apply('and', type);
    code.tee(flipped);
    changes.noteDifference(store, type);
    code.get(entry).get(old).get(flipped).apply('xor', type).storeIndexed(offset, type);
  });
}
