/** The nets of the flattened design, each lowered when it is first read. */
import type { Driver } from '../elaborate/netlist.js';
import { operandsOf, type Value } from '../elaborate/values.js';
import { describePlace, VerilogError } from '../read/source.js';
import { Bits } from './bits.js';
import type { Graph } from './graph.js';
import { lowerValue, type Context } from './values.js';

/** One instance of a module. */
export interface Site extends Context {
  readonly path: string;
  /** By the index of their net. A port and what it is connected to are one wire. */
  readonly wires: readonly Wire[];
}

/** One instance of a driver. */
export interface Feed {
  readonly driver: Driver;
  readonly site: Site;
  visited?: boolean;
  bits?: Bits;
  singleBits?: Bits[];
}

/** Its feeds, from the lowest bits up. Bits without one are 0. */
export type Wire = Feed[];

function feedsWithin(wire: Wire, low: number, width: number): Feed[] {
  let first = 0;
  for (let end = wire.length; first < end;) {
    const middle = (first + end) >> 1;
    if (wire[middle].driver.low + wire[middle].driver.value.width <= low) first = middle + 1;
    else end = middle;
  }
  let last = first;
  while (last < wire.length && wire[last].driver.low < low + width) last++;
  return wire.slice(first, last);
}

function feedsReadBy(value: Value, site: Site, found: Feed[]): Feed[] {
  if (value.kind !== 'net') for (const operand of operandsOf(value)) feedsReadBy(operand, site, found);
  else
    for (const feed of feedsWithin(site.wires[value.net.index], value.low, value.width))
      if (!feed.visited) found.push(feed);
  return found;
}

export class WireReader {
  /** The single bits being lowered, outermost first. */
  private readonly trail: { feed: Feed; bit: number }[] = [];

  constructor(private readonly graph: Graph) {}

  read(wire: Wire, low: number, width: number): Bits {
    if (wire.length === 1 && wire[0].driver.low === 0 && wire[0].bits) return wire[0].bits.slice(low, width);
    const parts: Bits[] = [];
    let position = low;
    for (const feed of feedsWithin(wire, low, width)) {
      const { driver } = feed;
      const from = Math.max(low, driver.low);
      const to = Math.min(low + width, driver.low + driver.value.width);
      if (from > position) parts.push(Bits.constant(this.graph, 0n, from - position));
      parts.push(this.readFeed(feed, from - driver.low, to - from));
      position = to;
    }
    return Bits.join(this.graph, parts).slice(0, width);
  }

  /** A feed that is read while it is being lowered is on a loop, which may still be false: then go bit by bit. */
  private readFeed(feed: Feed, low: number, width: number): Bits {
    if (!feed.visited && this.trail.length === 0) this.lowerWithInputs(feed);
    if (feed.bits) return feed.bits.slice(low, width);
    return Bits.join(
      this.graph,
      Array.from({ length: width }, (_, index) => this.readBit(feed, low + index)),
    );
  }

  /** Depth first with a stack of its own, since a chain of wires can be longer than the call stack is deep. */
  private lowerWithInputs(root: Feed): void {
    const stack: { feed: Feed; inputs: Feed[] }[] = [];
    const enter = (feed: Feed): void => {
      feed.visited = true;
      stack.push({ feed, inputs: feedsReadBy(feed.driver.value, feed.site, []) });
    };
    enter(root);
    while (stack.length > 0) {
      const { feed, inputs } = stack[stack.length - 1];
      const input = inputs.pop();
      if (!input) {
        feed.bits = this.lowerWhole(feed);
        stack.pop();
      } else if (!input.visited) enter(input);
    }
  }

  private lowerWhole({ driver, site }: Feed): Bits {
    try {
      return lowerValue(driver.value, site);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new VerilogError(
        driver.place,
        'this logic is nested too deeply, or lies on a very long combinational loop',
      );
    }
  }

  private readBit(feed: Feed, bit: number): Bits {
    const known = (feed.singleBits ??= []);
    if (known[bit]) return known[bit];
    const start = this.trail.findIndex((step) => step.feed === feed && step.bit === bit);
    if (start >= 0) throw this.loopFrom(start);
    this.trail.push({ feed, bit });
    known[bit] = lowerValue(feed.driver.value, feed.site, bit, 1);
    this.trail.pop();
    return known[bit];
  }

  private loopFrom(start: number): VerilogError {
    const named = this.trail.slice(start).filter(({ feed }) => feed.driver.net.name);
    const steps = named.map(({ feed: { driver, site }, bit }) => {
      const { name, width, bounds } = driver.net;
      const index = bounds!.right + (driver.low + bit) * Math.sign(bounds!.left - bounds!.right);
      return `\n  ${site.path}.${name}${width > 1 ? `[${index}]` : ''} (${describePlace(driver.place)})`;
    });
    const { place } = (named[0] ?? this.trail[start]).feed.driver;
    return new VerilogError(
      place,
      `combinational loop; each of these depends on the next, and the last on the first:${steps.join('')}`,
    );
  }
}
