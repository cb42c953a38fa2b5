/** Gives every combinational net its one driver, and refuses nets with none, with two, or with one for only some cases. */

import { describeInstance, describeNode, fail } from '../core/errors.js';
import { describePlace } from '../core/place.js';
import { isActiveLow, type Assignment, type Body, type ClockPort } from '../netlist/body.js';
import type { Definition } from '../netlist/definition.js';
import { isPort, join, operation, slice, type Net, type Node } from '../netlist/nodes.js';
import { decidingArms, decisionsOf, firstAssignment, type Decisions } from './decisions.js';

export type Children = ReadonlyMap<Body, Definition>;

/** Whether `body` can see a net: its own, or a port of one of its instances. */
export function isVisible(net: Net, body: Body): boolean {
  return net.owner === body || (net.owner?.parent === body && isPort(net));
}

/** Whether it is for `body` to drive a net that it can see. */
export function isDrivenBy(net: Net, body: Body): boolean {
  const { role } = net.laneOf?.port ?? net;
  return net.owner === body ? role !== 'input' && role !== 'latch' : role === 'input';
}

export function refuseForeign(net: Net, { place }: Pick<Assignment, 'place'>): never {
  if (!net.owner) {
    const advice = isPort(net) ? 'A port must be a field of its module.' : 'Make it in build(), or as a field.';
    fail('FOREIGN SIGNAL', `${describeNode(net)} belongs to no module. ${advice}`, place);
  }
  fail('FOREIGN SIGNAL', `${describeNode(net)} belongs to ${net.owner.className}. Pass it through a port.`, place);
}

export class Drivers {
  readonly #drivers = new Map<Net, Node>();

  constructor(
    private readonly body: Body,
    children: Children,
  ) {
    for (const [net, assignments] of body.assignments) this.#resolve(net, assignments);
    for (const [child, { ports }] of children) {
      child.clocks.forEach((clock, i) => this.#bindClock(child, clock, ports[2 * i + 1].present));
    }
  }

  /** The node that a net stands for. Inputs, registers, latches and the outputs of instances stand for themselves. */
  of(net: Net): Node | undefined {
    let driver = this.#drivers.get(net);
    if (driver) return driver;
    if (!isDrivenBy(net, this.body)) {
      driver = net.laneOf && slice(net.laneOf.port, net.laneOf.lsb, net.width);
    } else if (net.lanes) {
      driver = join(net.lanes);
    } else if (!this.body.assignments.has(net)) {
      this.#refuseUndriven(net);
    }
    if (driver) this.#drivers.set(net, driver);
    return driver;
  }

  #resolve(net: Net, assignments: Assignment[]): void {
    const [first] = assignments;
    if (!isVisible(net, this.body)) refuseForeign(net, first);
    if (!isDrivenBy(net, this.body)) {
      const driver =
        net.role === 'latch' ? 'its latch' : net.owner === this.body ? "the module's parent" : 'its own module';
      fail('TWO DRIVERS', `${describeNode(net)} is already driven by ${driver}.`, first.place);
    }
    if (assignments.length === 1 && (net.role === 'register' || !first.scope)) {
      if (net.role !== 'register') this.#drivers.set(net, first.value);
      return;
    }
    const decisions = decisionsOf(assignments);
    refuseOverridden(decisions);
    if (net.role === 'register') return;
    const value = valueAfter(decisions, undefined);
    if (!value) {
      const advice = 'Set a default first, or add otherwise().';
      fail(
        'PARTLY DRIVEN',
        `${describeNode(net)} is set only under some conditions, which would make a latch. ${advice}`,
        first.place,
      );
    }
    this.#drivers.set(net, value);
  }

  #bindClock(child: Body, { clock, reset, style, boundTo }: ClockPort, needsReset: boolean): void {
    if (!boundTo) return;
    this.#drivers.set(clock, boundTo.clock);
    if (!needsReset) return;
    if (!boundTo.reset || boundTo.style === 'none') {
      fail('UNDRIVEN', `${describeInstance(child)} needs a reset, but its clock domain has none.`, child.place);
    }
    this.#drivers.set(
      reset,
      isActiveLow(style) === isActiveLow(boundTo.style) ? boundTo.reset : operation('not', 1, [boundTo.reset]),
    );
  }

  #refuseUndriven(net: Net): never {
    const place = net.owner === this.body || !net.owner ? net.place : net.owner.place;
    // The scalars of one struct or vector share the place of their declaration.
    const sibling = [...this.body.assignments.keys()].find((other) => other.place === net.place);
    if (sibling)
      fail('PARTLY DRIVEN', `${describeNode(net)} is never set, although ${describeNode(sibling)} is.`, place);
    fail('UNDRIVEN', `${describeNode(net)} is never set.`, place);
  }
}

function refuseOverridden(decisions: Decisions): void {
  decisions.forEach((decision, i) => {
    if ('choice' in decision) return decision.arms.forEach(refuseOverridden);
    if (i === 0) return;
    const earlier = describePlace(firstAssignment(decisions).place);
    fail(
      'TWO DRIVERS',
      `${describeNode(decision.target)} is set here, which always overrides the set at ${earlier}.`,
      decision.place,
    );
  });
}

/** A net's value once these decisions have run, or nothing if some case leaves it without one. */
function valueAfter(decisions: Decisions, before: Node | undefined): Node | undefined {
  return decisions.reduce<Node | undefined>((prior, decision) => {
    if (!('choice' in decision)) return decision.value;
    const { exhaustive } = decision.choice;
    const arms = decidingArms(decision);
    const lastIsCertain =
      exhaustive && arms.length === decision.choice.arms.filter(({ condition }) => condition).length;
    return arms.reduceRight<Node | undefined>((otherwise, arm, i) => {
      const value = valueAfter(decision.arms.get(arm) ?? [], prior);
      if (!arm.condition || (lastIsCertain && i === arms.length - 1)) return value;
      return value && otherwise && operation('mux', value.width, [arm.condition, value, otherwise]);
    }, prior);
  }, before);
}
