import type { Image, Message, Uninitialized, WaveTree } from '../image.js';
import type { Machine, WaveScope } from '../lower/machine.js';
import type { Plan } from './changes.js';
import { bytesFor, wordsFor, type Layout } from './layout.js';

export function describeImage(top: string, machine: Machine, plan: Plan): Image {
  const { pins, pinWords, words, wake, stopped, staged } = plan.layout;
  const messages: Record<number, Message> = {};
  for (const [action, addresses] of staged)
    if (action.kind === 'print') messages[action.order] = { format: action.format, addresses };
  const waves = machine.waves && describeWaves(machine.waves, plan.layout);
  return { top, pins, pinWords, addresses: { words, wake, stopped }, ...describeStart(machine, plan), messages, waves };
}

/** Random values follow names, not addresses, so a seed gives the same run with and without a waveform. */
function saltOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < name.length; index++) hash = Math.imul(hash ^ name.charCodeAt(index), 0x01000193);
  return hash;
}

function describeStart(
  { cells, stores }: Machine,
  { layout, schedule }: Plan,
): Pick<Image, 'uninitialized' | 'initial'> {
  const uninitialized: Uninitialized[] = [];
  const initial: number[] = [];
  const start = (address: number, width: number, value: bigint): void => {
    for (let index = 0; index < wordsFor(width); index++) {
      initial.push(address + 4 * index, Number(BigInt.asUintN(32, value >> BigInt(32 * index))));
    }
  };
  for (const node of cells) {
    const { name, initial: value } = node.cell!;
    if (value === undefined) uninitialized.push([layout.addressOf(node), node.width, 1, 0, saltOf(name)]);
    else start(layout.addressOf(node), node.width, value);
  }
  for (const store of stores) {
    const [address, stride] = [layout.addressOf(store), bytesFor(store.width)];
    uninitialized.push([address, store.width, store.depth, stride, saltOf(store.name)]);
    for (const [index, value] of store.initial) start(address + stride * index, store.width, value);
  }
  schedule.batches.forEach((_, index) => start(layout.flags + 4 * index, 32, -1n));
  // A clock that starts high has not risen. A reset that starts active does reset.
  for (const [action, address] of layout.levels)
    if (action.kind === 'trigger' && !action.isReset) start(address, 1, 1n);
  return { uninitialized, initial };
}

function describeWaves({ name, signals, children }: WaveScope, layout: Layout): WaveTree {
  return {
    name,
    signals: signals.map(({ name: signal, probe }) => [signal, layout.addressOf(probe), probe.width]),
    children: children.map((child) => describeWaves(child, layout)),
  };
}
