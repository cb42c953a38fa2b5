import { ClockDomain } from '../core/clocks.js';
import { Memory } from '../core/memory.js';
import { Module } from '../core/module.js';
import { BODY, GROUP } from '../core/walk.js';
import { NODES } from '../values/scalars.js';
import { Value } from '../values/value.js';

/** A constructor's arguments, and what is later put into a `#private` field, cannot be seen from outside. */
const HIDDEN_STATE = /\bconstructor\s*\(|\.#[\w$]+\s*(?:[-+*/%|&^?]{0,2}=(?!=)|\+\+|--|\.(?:push|set|add)\()/;

/** Tells which instances are equal, so that each is built only once. Data counts by content, and all else by identity. */
export class Identities {
  readonly #byObject = new Map<object, number>();
  readonly #byContent = new Map<string, number>();
  readonly #hidesState = new Map<object, boolean>();

  /** Instances that may differ unseen are each built. The printer still merges those that come out the same. */
  of(module: Module<unknown>): string {
    if (this.#mayHideState(module.constructor)) return `instance ${module[BODY].id}`;
    const styles = module[BODY].clocks.map(({ style }) => style);
    return `${this.#key(module.constructor)} ${styles.join()} ${this.#content(module)}`;
  }

  #mayHideState(constructor: object): boolean {
    if (constructor === Module) return false;
    if (!this.#hidesState.has(constructor)) {
      const source = Function.prototype.toString.call(constructor);
      this.#hidesState.set(
        constructor,
        HIDDEN_STATE.test(source) || this.#mayHideState(Object.getPrototypeOf(constructor)),
      );
    }
    return this.#hidesState.get(constructor) as boolean;
  }

  #content(object: object): string {
    return Object.entries(object)
      .map(([name, field]) => `${name}=${this.#key(field)}`)
      .join();
  }

  #key(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (Object(value) !== value) return `${typeof value} ${String(value)}`;
    if (value instanceof Value) {
      const marks = value[NODES].map((node) =>
        node.kind === 'constant' ? node.value : node.nameIsFixed ? node.name : '',
      );
      return `signal ${this.#key(value.type)} ${marks.join()}`;
    }
    if (value instanceof Memory) return `memory ${this.#key(value.type)} ${value.depth}`;
    if (value instanceof ClockDomain) return 'clock';
    if (value instanceof Module) return `(${this.of(value)})`;
    const object = value as object;
    if (!this.#byObject.has(object)) {
      // Its own number stands in first, which also ends any cycle.
      this.#byObject.set(object, this.#byObject.size);
      if (Array.isArray(object) || GROUP in object || Object.getPrototypeOf(object) === Object.prototype) {
        const content = `${Array.isArray(object)} ${this.#content(object)}`;
        if (!this.#byContent.has(content)) this.#byContent.set(content, this.#byObject.get(object) as number);
        this.#byObject.set(object, this.#byContent.get(content) as number);
      }
    }
    return `#${this.#byObject.get(object)}`;
  }
}
