/** Collects actions by working back from what can be seen, so logic that nothing observes is never lowered. */
import type { Display, Register, Trigger } from '../elaborate/netlist.js';
import type { Bits } from './bits.js';
import { splitEnable } from './enables.js';
import type { Node, Store } from './graph.js';
import { entryOf, type Flattening, type Instance } from './instance.js';
import type { Action, Domain, Probe } from './machine.js';
import { lowerValue } from './values.js';
import * as word from './words.js';

export class ActionCollector {
  readonly actions: Action[] = [];
  readonly cells: Node[] = [];
  readonly stores = new Set<Store>();
  private readonly waiting: Node[] = [];
  private readonly triggers = new Map<string, number>();
  private readonly domains = new Map<string, Domain>();
  private readonly nextWords = new Map<Instance, Map<Register, Node[]>>();

  constructor(private readonly design: Flattening) {}

  addProbe(owner: string, bits: Bits): Probe {
    const probe = { width: bits.width };
    this.add({ kind: 'probe', owner, enable: this.design.graph.one, values: bits.words(), probe });
    return probe;
  }

  addDisplay(instance: Instance, { triggers, enable, format, values }: Display): void {
    this.add({
      kind: 'print',
      order: this.actions.length,
      owner: instance.path,
      domain: this.domainOf(instance, triggers),
      enable: lowerValue(enable, instance).toWord(),
      values: values.flatMap((value) => lowerValue(value, instance).words()),
      format: format.map((piece) => piece ?? instance.path),
    });
  }

  /** Adds the actions behind every cell and store that the actions so far read, and so on. */
  complete(): void {
    for (let node = this.waiting.pop(); node; node = this.waiting.pop()) {
      if (node.isLive) continue;
      node.isLive = true;
      this.waiting.push(...node.operands);
      if (node.cell) this.addCell(node);
      if (node.store && !this.stores.has(node.store)) this.addStore(node.store);
    }
  }

  private add(action: Action): void {
    if (action.enable.is(0n)) return;
    this.actions.push(action);
    this.waiting.push(action.enable, ...action.values);
  }

  private addCell(cell: Node): void {
    this.cells.push(cell);
    const origin = this.design.cells.get(cell);
    if (!origin?.register.next) return;
    const { graph } = this.design;
    const { instance, register, index } = origin;
    const known = this.nextWords.get(instance) ?? new Map<Register, Node[]>();
    if (!known.has(register))
      this.nextWords.set(instance, known.set(register, lowerValue(register.next!, instance).words()));
    const next = known.get(register)![index];
    const owner = instance.path;
    if (register.triggers.length === 0)
      return this.add({ kind: 'latch', owner, enable: graph.one, values: [next], cell });
    const { enable, data } = splitEnable(graph, next, cell);
    const domain = this.domainOf(instance, register.triggers);
    this.add({ kind: 'register', owner, domain, enable, values: [data], cells: [cell] });
  }

  private addStore(store: Store): void {
    this.stores.add(store);
    const { instance, memory } = this.design.stores.get(store)!;
    for (const write of memory.writes) {
      const { index, inRange } = entryOf(memory, lowerValue(write.address, instance));
      const [data, masks] = [write.data, write.mask].map((value) => lowerValue(value, instance).words());
      const words = [...masks.keys()].filter((part) => !masks[part].is(0n));
      this.add({
        kind: 'write',
        order: this.actions.length,
        owner: instance.path,
        domain: this.domainOf(instance, write.triggers),
        enable: word.and(instance.graph, lowerValue(write.enable, instance).toWord(), inRange),
        values: [index, ...words.flatMap((part) => [data[part], masks[part]])],
        store,
        words,
      });
    }
  }

  private domainOf(instance: Instance, triggers: readonly Trigger[]): Domain {
    const domain = triggers.map(({ level, isReset }) => {
      const node = lowerValue(level, instance).toWord();
      const key = `${node.id} ${isReset}`;
      if (!this.triggers.has(key)) {
        const index = this.triggers.size;
        this.triggers.set(key, index);
        this.add({ kind: 'trigger', owner: '', enable: instance.graph.one, values: [node], index, isReset });
      }
      return this.triggers.get(key)!;
    });
    const key = domain.toSorted().join();
    return this.domains.get(key) ?? this.domains.set(key, domain).get(key)!;
  }
}
