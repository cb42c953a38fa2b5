/** A module's fields are made before anyone knows that they are its own. This hands them to it, with their names. */

import type { Body, ClockPort } from '../netlist/body.js';
import type { Nameable, Net } from '../netlist/nodes.js';
import { clockInput, DOMAIN } from './clocks.js';
import { fail } from './errors.js';
import { BODY, walk } from './walk.js';

function nameByField(target: Nameable, path: string): void {
  if (!target.nameIsFixed) Object.assign(target, { name: path, nameIsFixed: true });
}

export function adoptFields(module: { readonly [BODY]: Body }): void {
  const body = module[BODY];
  const registers: Net[] = [];
  const instances: Body[] = [];
  const isOwn = ({ id }: Nameable): boolean => id > body.id;

  const adoptPort = (port: Net, path: string): void => {
    if (port.owner) return;
    port.owner = body;
    port.name ??= path;
    body.ports.push(port);
  };

  for (const [field, value] of Object.entries(module)) {
    if (field === 'params') continue;
    walk(value, field, {
      node(node, path) {
        if (node.width === 0 || !isOwn(node)) return;
        if (node.kind !== 'net') return nameByField(node, path);
        if (node.owner && node.owner !== body.parent) return;
        if (node.role === 'input' || node.role === 'output') return adoptPort(node, path);
        if (node.laneOf) adoptPort(node.laneOf.port, path.slice(0, -node.laneOf.path.length));
        Object.assign(node, { owner: body, scope: undefined });
        nameByField(node, path);
        registers.push(node);
      },
      instance(child, path) {
        if (!isOwn(child) || child.parent === body) return;
        child.parent?.children.splice(child.parent.children.indexOf(child), 1);
        Object.assign(child, { parent: body, scope: undefined });
        nameByField(child, path);
        body.children.push(child);
        instances.push(child);
        child.adoptFields();
      },
      storage(storage, path) {
        if (!isOwn(storage) || storage.owner === body) return;
        storage.owner?.storages.splice(storage.owner.storages.indexOf(storage), 1);
        storage.owner = body;
        nameByField(storage, path);
        body.storages.push(storage);
      },
      clock(domain, path) {
        const port = domain as ClockPort;
        if (port.clock.owner) fail('FOREIGN SIGNAL', `The field ${path} is another module's clock input.`, body.place);
        port.family.name = port.clock.name ?? path;
        adoptClock(body, port, `${path}_`);
      },
    });
  }

  if (body.clocks.length === 0) adoptClock(body, { ...clockInput()[DOMAIN], isImplicit: true }, '');
  for (const register of registers) {
    if (!body.clocks.some(({ family }) => family === register.domain?.family)) register.domain = body.clocks[0];
  }
  for (const instance of instances) instance.parentDomain = body.clocks[0];
  body.ports.unshift(...body.clocks.flatMap(({ clock, reset }) => [clock, reset]));
}

function adoptClock(body: Body, port: ClockPort, prefix: string): void {
  Object.assign(port.clock, { owner: body, name: port.clock.name ?? `${prefix}clk` });
  Object.assign(port.reset, { owner: body, name: port.reset.name ?? `${prefix}rst` });
  body.clocks.push(port);
}
