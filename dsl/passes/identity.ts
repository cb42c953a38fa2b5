import { ClockDomain } from '../core/clocks.js';
import { Memory } from '../core/memory.js';
import { Module } from '../core/module.js';
import { BODY, GROUP } from '../core/walk.js';
import { Value } from '../values/value.js';

/** Tells which instances are equal, so that each is built only once. Data counts by content, and all else by identity. */
export class Identities {
  readonly #byObject = new Map<object, number>();
  readonly #byContent = new Map<string, number>();

  of(module: Module<unknown>): string {
    const styles = module[BODY].clocks.map(({ style }) => style);
    return `${this.#key(module.constructor)} ${styles.join()} ${this.#content(module)}`;
  }

  #content(object: object): string {
    return Object.entries(object)
      .map(([name, field]) => `${name}=${this.#key(field)}`)
      .join();
  }

  #key(value: unknown): string {
    if (typeof value === 'string') return JSON.stringify(value);
    if (Object(value) !== value) return `${typeof value} ${String(value)}`;
    if (value instanceof Value || value instanceof Memory) return `signal ${this.#key(value.type)}`;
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
