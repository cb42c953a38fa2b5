import type { Body } from '../netlist/body.js';
import { nextId } from '../netlist/nodes.js';
import { snakeCase } from '../verilog/identifiers.js';
import { activeContext } from './context.js';
import { adoptFields } from './fields.js';
import { whereMade } from './place.js';
import { BODY } from './walk.js';

const modules = new WeakMap<Body, Module<unknown>>();

export const moduleOf = (body: Body): Module<unknown> => modules.get(body) as Module<unknown>;

/**
 * A piece of hardware. Its ports are its fields, and `build` describes its logic. To use one inside another, make it
 * with `new` and set its inputs. Instances with equal parameters are built once, and share one Verilog module.
 */
export abstract class Module<Params = void> {
  readonly params: Params;
  readonly [BODY]: Body;

  constructor(params: Params) {
    // `build` runs later, by when a loop in the parent may have changed the object.
    this.params = params && Object.getPrototypeOf(params) === Object.prototype ? { ...params } : params;
    const context = activeContext();
    let adopted = false;
    this[BODY] = {
      id: nextId(),
      className: new.target.name || 'Module',
      place: whereMade(new.target),
      parent: context?.body,
      scope: context?.scope,
      parentDomain: context?.domain,
      adoptFields: () => {
        if (adopted) return;
        adopted = true;
        adoptFields(this);
      },
      ports: [],
      clocks: [],
      children: [],
      assignments: new Map(),
      storages: [],
      checks: [],
      kept: [],
    };
    modules.set(this[BODY], this);
    context?.body.children.push(this[BODY]);
  }

  abstract build(): void;

  /** The Verilog module's name. Where parameters make several modules of it, each gets a suffix. */
  moduleName(): string {
    return snakeCase(this[BODY].className);
  }

  /** Override this to give pins the names that a standard demands. `name` is the field's path in snake case. */
  pinName(name: string): string {
    return name;
  }

  /** Names this instance in the Verilog, in place of its variable. */
  named(name: string): this {
    Object.assign(this[BODY], { name, nameIsFixed: true });
    return this;
  }
}

/** A behavioural model of something that the integrator replaces. Its file lies in `cells/`, and no macro is put inside it. */
export abstract class Cell<Params = void> extends Module<Params> {}

/**
 * A module written in Verilog, of which only the ports are declared here. With one clock input, its other
 * ports are taken to be registered by it. With none, every output is taken to depend on every input. With several,
 * nothing is assumed or checked.
 */
export abstract class BlackBox<Params = void> extends Module<Params> {
  /** The file that holds its Verilog, which is copied into the output. Without one, the integrator supplies it. */
  verilogFile(): URL | string | undefined {
    return undefined;
  }

  /** The values of the Verilog module's parameters. */
  verilogParameters(): Readonly<Record<string, number | bigint | string>> {
    return {};
  }

  build(): void {}
}
