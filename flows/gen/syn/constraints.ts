/** Decides a block's timing constraints: its clocks, the clock of each port, and an exception for each crossing. */

import type { Direction } from '../../../dsl/netlist/nodes.js';
import { type Block, printedName } from './blocks.js';
import { reachOf } from './find-reach.js';
import { type Clock, type Launcher, membersOf, portBit, type Use } from './reach.js';

/** Where a crossing begins. A `pin` is a black box's, and a `memory` may have become a macro with no cells to name. */
export interface Start {
  readonly kind: 'register' | 'memory' | 'pin' | 'port';
  /** With `/` after each instance. */
  readonly name: string;
}

export interface Constraints {
  /** `source` is the top's clock, whose period it has. A block without a clock gets one that is on no pin. */
  readonly clocks: readonly { readonly name: string; readonly source: string; readonly isVirtual?: boolean }[];
  readonly portDelays: readonly PortGroup[];
  readonly crossings: readonly (Start & { readonly from: string; readonly to: string })[];
  /** Inputs that keep to no clock: those that go into synchronizers, and resets that are released at any time. */
  readonly untimed: readonly { readonly name: string; readonly clock: string; readonly isReset: boolean }[];
  /** Something inside runs on a clock that comes from no pin. */
  readonly hasOwnClocks: boolean;
}

interface PortGroup {
  readonly direction: Direction;
  readonly clock: string;
  readonly ports: readonly string[];
}

const VIRTUAL_CLOCK = 'virtual_clock';

export function constraintsOf({ definition, clocks }: Block): Constraints {
  const { ports, dependencies } = definition;
  const reach = reachOf(definition);
  const nameOf = (clock: Clock): string[] =>
    membersOf(clock).flatMap((pin) => (clocks.has(pin) ? ports[pin].name : []));
  const sources = new Map([...clocks].map(([pin, source]) => [ports[pin].name, source]));
  const [firstClock = VIRTUAL_CLOCK] = sources.keys();
  const indices = [...ports.keys()].filter((i) => ports[i].present && !clocks.has(i));
  const [inputs, outputs] = ['input', 'output'].map((way) => indices.filter((i) => ports[i].direction === way));

  /** By the language's own account, in which a crossing belongs to no clock. */
  const declared = (port: number): string[] => dependencies.clocks[port].flatMap((i) => nameOf(portBit(2 * i)));
  const samplers = (input: number): string[] => [
    ...new Set(reach.ports[input].sampledBy.flatMap(({ clock }) => nameOf(clock))),
  ];
  const feeders = (output: number): number[] => membersOf(reach.ports[output].inputs).filter((i) => !clocks.has(i));
  const clockOfOutput = (output: number): string => {
    const { launchedBy } = reach.ports[output];
    // A word that is read from a memory belongs to the clock of its address.
    const isRegistered = (clock: Clock): boolean =>
      launchedBy.length === 1 || reach.launchersOf(output, clock).some((each) => startOf(each).kind !== 'memory');
    const launching = launchedBy.filter(isRegistered).flatMap(nameOf);
    return declared(output)[0] ?? launching[0] ?? feeders(output).flatMap(declared)[0] ?? firstClock;
  };
  const clockOf = new Map(outputs.map((output) => [output, clockOfOutput(output)]));
  const takers = (input: number): string[] => [
    ...samplers(input),
    ...outputs.flatMap((output) => (reach.ports[output].inputs & portBit(input) ? (clockOf.get(output) ?? []) : [])),
  ];
  for (const input of inputs) clockOf.set(input, declared(input)[0] ?? takers(input)[0] ?? firstClock);

  const isOnly = (input: number, ...uses: Use[]): boolean =>
    samplers(input).length > 0 && reach.ports[input].sampledBy.every(({ use }) => uses.includes(use));
  // A reset of two clocks cannot be released in step with both.
  const isRawReset = (input: number): boolean =>
    isOnly(input, 'reset', 'raw reset') && (samplers(input).length > 1 || !isOnly(input, 'reset'));
  const isSynchronized = (input: number): boolean => isOnly(input, 'data') && declared(input).length === 0;
  const timed = inputs.filter((input) => !isRawReset(input) && !isSynchronized(input));

  const crossings = new Map<string, Constraints['crossings'][number]>();
  const cross = (froms: readonly string[], tos: readonly string[], starts: () => Start[]): void => {
    for (const [from, to] of froms.flatMap((each) => tos.map((other) => [each, other]))) {
      if (sources.get(from) === sources.get(to)) continue;
      for (const start of starts()) crossings.set(`${from} ${to} ${start.name}`, { ...start, from, to });
    }
  };
  for (const crossing of reach.crossings)
    cross(nameOf(crossing.from), nameOf(crossing.to), () => crossing.launchers().map(startOf));
  for (const output of outputs) {
    for (const clock of reach.ports[output].launchedBy)
      cross(nameOf(clock), [clockOf.get(output) as string], () => reach.launchersOf(output, clock).map(startOf));
  }
  for (const input of timed)
    cross([clockOf.get(input) as string], takers(input), () => [{ kind: 'port', name: ports[input].name }]);

  const grouped = (direction: Direction, members: readonly number[]): PortGroup[] =>
    [...new Set(members.map((port) => clockOf.get(port) as string))].map((clock) => ({
      direction,
      clock,
      ports: members.flatMap((port) => (clockOf.get(port) === clock ? ports[port].name : [])),
    }));
  return {
    clocks:
      sources.size > 0
        ? [...sources].map(([name, source]) => ({ name, source }))
        : [{ name: VIRTUAL_CLOCK, source: VIRTUAL_CLOCK, isVirtual: true }],
    portDelays: [...grouped('input', timed), ...grouped('output', outputs)],
    crossings: [...crossings.keys()].sort().flatMap((key) => crossings.get(key) ?? []),
    untimed: inputs
      .filter((input) => !timed.includes(input))
      .map((input) => ({ name: ports[input].name, clock: clockOf.get(input) as string, isReset: isRawReset(input) })),
    hasOwnClocks: reach.clocks.some((clock) => nameOf(clock).length === 0),
  };
}

function startOf({ above, definition, holder }: Launcher): Start {
  const steps = above.map(({ parent, instance }) => printedName(parent, instance));
  if (typeof holder === 'string') return { kind: 'pin', name: [...steps, holder].join('/') };
  return {
    kind: 'depth' in holder ? 'memory' : 'register',
    name: [...steps, printedName(definition, holder)].join('/'),
  };
}
