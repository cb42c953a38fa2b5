import type { Connection } from '../../../dsl/netlist/definition.js';

/** Pins with one first word are split by their second, if that makes a few groups of at least this many. */
const SMALLEST_PART = 5;
const MOST_PARTS = 3;

function groupBy(pins: readonly Connection[], keyOf: (name: string) => string): Map<string, Connection[]> {
  const groups = new Map<string, Connection[]>();
  for (const pin of pins) {
    const key = keyOf(pin.port.name);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)?.push(pin);
  }
  return groups;
}

const firstWords = (count: number) => (name: string) => name.split('_').slice(0, count).join('_');

/** The words with which all the pins' names begin. */
function labelOf(pins: readonly Connection[]): string {
  const [first, ...others] = pins.map(({ port }) => port.name.split('_'));
  const differs = first.findIndex((word, i) => others.some((other) => other[i] !== word));
  return others.length === 0 ? first.join('_') : `${first.slice(0, differs < 0 ? undefined : differs).join('_')}_*`;
}

/** A module's pins in named groups: by bus where that is known, and otherwise by how their names begin. */
export function groupPins(
  pins: readonly Connection[],
  busNames: ReadonlyMap<string, string>,
): (readonly [string, Connection[]])[] {
  const byBus = groupBy(pins, (name) => busNames.get(name) ?? '');
  const others = [...groupBy(byBus.get('') ?? [], firstWords(1)).values()].flatMap((group) => {
    const parts = [...groupBy(group, firstWords(2)).values()];
    return parts.length <= MOST_PARTS && parts.every(({ length }) => length >= SMALLEST_PART) ? parts : [group];
  });
  byBus.delete('');
  return [...byBus, ...others.map((group) => [labelOf(group), group] as const)];
}
