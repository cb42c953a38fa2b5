import { Bytes, Code, TYPE_CODES } from './code.js';

const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const SECTIONS = { types: 1, imports: 2, functions: 3, memory: 5, exports: 7, code: 10 };
const KINDS = { function: 0, memory: 2 };
const PAGE_BYTES = 65536;

/** A WebAssembly module with one memory, exported as `memory`. Each import is `host.NAME(i32)`. */
export class Assembly {
  private readonly functions: Code[] = [];
  private readonly exports = new Map<string, number>();

  /** An import's position in this list is its index as a function. */
  constructor(private readonly imports: readonly string[]) {}

  /** Adds a function and returns its index. */
  define(write: (code: Code) => unknown, { name = '', parameters = 0, returnsValue = false } = {}): number {
    const code = new Code(parameters, returnsValue);
    write(code);
    const index = this.imports.length + this.functions.push(code) - 1;
    if (name) this.exports.set(name, index);
    return index;
  }

  encode(memoryBytes: number): Uint8Array {
    const module = new Bytes().bytes(HEADER);
    const section = <Item>(id: number, items: readonly Item[], write: (bytes: Bytes, item: Item) => unknown): void => {
      const bytes = new Bytes().unsigned(items.length);
      for (const item of items) write(bytes, item);
      module.byte(id).counted(bytes.written);
    };
    const integers = (count: number): number[] => new Array<number>(count).fill(TYPE_CODES.i32);
    const typeOf = (parameters: number, returnsValue: boolean): number => 2 * parameters + Number(returnsValue);
    const mostParameters = this.functions.reduce((most, { parameters }) => Math.max(most, parameters), 1);

    section(SECTIONS.types, [...new Array(typeOf(mostParameters + 1, false)).keys()], (bytes, type) =>
      bytes
        .byte(0x60)
        .counted(integers(type >> 1))
        .counted(integers(type & 1)),
    );
    section(SECTIONS.imports, this.imports, (bytes, name) =>
      bytes.counted(Buffer.from('host')).counted(Buffer.from(name)).byte(KINDS.function).byte(typeOf(1, false)),
    );
    section(SECTIONS.functions, this.functions, (bytes, code) =>
      bytes.byte(typeOf(code.parameters, code.returnsValue)),
    );
    section(SECTIONS.memory, [Math.ceil(memoryBytes / PAGE_BYTES)], (bytes, pages) => bytes.byte(0).unsigned(pages));
    section(SECTIONS.exports, [...this.exports, ['memory', 0] as const], (bytes, [name, index]) =>
      bytes
        .counted(Buffer.from(name))
        .byte(name === 'memory' ? KINDS.memory : KINDS.function)
        .unsigned(index),
    );
    section(SECTIONS.code, this.functions, (bytes, code) => {
      const body = new Bytes().unsigned(code.locals.length);
      for (const type of code.locals) body.byte(1).byte(TYPE_CODES[type]);
      bytes.counted(body.bytes(code.written).byte(0x0b).written);
    });
    return module.written;
  }
}
