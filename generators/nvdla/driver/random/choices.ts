/** Random choices by name, so that a workload can be drawn again with some of them made simpler. */

import { crc32 } from 'node:zlib';
import { Random } from '../../../../sim/random.js';

/** For each choice, by its path, how far it lies above its simplest value. */
export type Decisions = ReadonlyMap<string, number>;

/** The least number, `false` and the first option are always the simplest. */
export class Choices {
  /** With `replayed`, nothing is drawn: each choice is as near as it can be to that, or else its simplest. */
  constructor(
    private readonly seed: number,
    private readonly replayed?: Decisions,
    readonly made = new Map<string, number>(),
    private readonly path = '',
  ) {}

  within(name: string): Choices {
    return new Choices(this.seed, this.replayed, this.made, `${this.path}${name}/`);
  }

  int(name: string, least: number, most: number): number {
    return this.decide(name, least, most, (random, top) => random.int(least, top));
  }

  /** Each doubling is about as likely as the next. */
  size(name: string, least: number, most: number): number {
    return this.decide(name, least, most, (random, top) => random.size(least, top));
  }

  chance(name: string, probability: number): boolean {
    return this.decide(name, 0, 1, (random) => Number(random.chance(probability))) === 1;
  }

  pick<T>(name: string, options: readonly T[]): T {
    return options[this.int(name, 0, options.length - 1)];
  }

  /** For bulk data and other values of which none is simpler than another. */
  random(name: string): Random {
    return new Random(this.seed, crc32(this.path + name));
  }

  private decide(name: string, least: number, most: number, draw: (random: Random, most: number) => number): number {
    const top = Math.max(least, Math.floor(most));
    const value = this.replayed
      ? Math.min(top, least + (this.replayed.get(this.path + name) ?? 0))
      : draw(this.random(name), top);
    this.made.set(this.path + name, value - least);
    return value;
  }
}

/** Simpler sets of decisions by name, the boldest first: whole groups at their simplest, single choices, less of each. */
export function simplifications(decisions: Decisions): Map<string, Decisions> {
  const open = [...decisions].filter(([, value]) => value > 0);
  const inGroup = (group: string): typeof open => open.filter(([path]) => path.startsWith(group));
  const groups = new Set(
    open.flatMap(([path]) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index + 1))),
  );
  const cuts = new Map<string, Decisions>();
  const cut = (name: string, changes: typeof open): void => void cuts.set(name, new Map([...open, ...changes]));

  const bySize = [...groups]
    .filter((group) => inGroup(group).length > 1)
    .sort((a, b) => inGroup(b).length - inGroup(a).length);
  for (const group of bySize)
    cut(
      group,
      inGroup(group).map(([path]) => [path, 0]),
    );
  for (const [path] of open) cut(path, [[path, 0]]);
  for (const [path, value] of open) if (value > 1) cut(`half ${path}`, [[path, Math.floor(value / 2)]]);
  for (const [path, value] of open) if (value > 2) cut(`less ${path}`, [[path, value - Math.ceil(value / 8)]]);
  return cuts;
}
