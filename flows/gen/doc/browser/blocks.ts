/** The diagrams that the page carries, and the words for what is in them. */

import type { Box, Diagram, Link, Storage } from '../diagram-types.js';
import { byId } from './dom.js';

/** All that runs between two boxes. The wider direction comes first. */
export type Pair = readonly Link[];

export const ROUTE = '#block';

export const diagrams = JSON.parse(byId('diagrams').textContent ?? '') as readonly Diagram[];

export const counted = (value: number): string => value.toLocaleString('en');
export const bitsOf = ({ signals }: Link): number => signals.reduce((bits, [, width]) => bits + width, 0);
export const instancesOf = ({ boxes }: Diagram): Box[] => boxes.filter(({ kind }) => kind === 'instance');
export const diagramOf = ({ module = 0 }: Box): Diagram => diagrams[module];
export const titleOf = ({ name, count = 1 }: Box): string => (count > 1 ? `${name} ×${count}` : name);
export const addressOf = (path: readonly Box[]): string => [ROUTE, ...path.map(({ name }) => name)].join('/');

export function storageLines({ registerBits, memoryBits }: Storage): string[] {
  return [
    ...(registerBits > 0 ? [`${counted(registerBits)} ${registerBits === 1 ? 'flip-flop' : 'flip-flops'}`] : []),
    ...(memoryBits > 0 ? [`${counted(memoryBits)} RAM bits`] : []),
  ];
}

export function linesOf(box: Box, parent: Diagram): string[] {
  if (box.kind === 'pins') return [box.name];
  if (box.kind === 'logic')
    return [instancesOf(parent).length > 0 ? box.name : parent.module, ...storageLines(parent.own)];
  const storage = storageLines(diagramOf(box).total).map((line) => ((box.count ?? 1) > 1 ? `${line} each` : line));
  return [titleOf(box), diagramOf(box).className, ...storage];
}

export function pairsOf({ links }: Diagram): Pair[] {
  const pairs = new Map<string, Link[]>();
  for (const link of [...links].sort((a, b) => bitsOf(b) - bitsOf(a))) {
    const key = [link.from, link.to].sort().join();
    pairs.set(key, [...(pairs.get(key) ?? []), link]);
  }
  return [...pairs.values()];
}
