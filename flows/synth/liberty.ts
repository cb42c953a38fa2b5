/** What synthesis needs to know of a Liberty file, beyond what Yosys reads from it. */

import { InputError } from '../../dsl/layout/index.js';
import { lineAt, readText } from '../../sim/trace/text.js';

export interface LibraryCell {
  readonly name: string;
  readonly area: number;
  readonly kind: 'flipFlop' | 'latch' | 'logic';
  readonly outputs: readonly string[];
}

/** A latch that is open while `enable` is high, by its pins. */
export interface LatchCell {
  readonly name: string;
  readonly enable: string;
  readonly data: string;
  readonly output: string;
}

export interface Library {
  /** The file, without its comments and in the one encoding that Yosys reads. */
  readonly text: string;
  readonly cells: ReadonlyMap<string, LibraryCell>;
  /** The smallest of their kinds. */
  readonly buffer: string | undefined;
  readonly latch: LatchCell | undefined;
}

interface Group {
  readonly kind: string;
  readonly name: string;
  readonly attributes: Map<string, string>;
  readonly groups: Group[];
}

/** A string, a group's head, a simple attribute or a group's end. */
const TOKEN = /"[^"]*"|\b(\w+)\s*\(((?:"[^"]*"|[^()"])*)\)\s*\{|\b(\w+)\s*:[ \t]*("[^"]*"|[^;\n}]*)|(\})/g;
/** The library, a cell, a pin. Below that lie the timing tables. */
const LEVELS_KEPT = 3;

const unquoted = (text: string): string => text.replaceAll('"', '').trim();

export function readLibrary(file: string): Library {
  const text = readText(file).replace(/"[^"]*"|(\/\*[^]*?\*\/|\/\/.*)/g, (all, comment?: string) =>
    comment ? all.replace(/.+/g, ' ') : all,
  );
  const library = parse(text, file).groups.find(({ kind }) => kind === 'library');
  const groups = library?.groups.filter(({ kind }) => kind === 'cell') ?? [];
  if (groups.length === 0) throw new InputError(`${file}: this holds no library of cells. --liberty takes a .lib file`);

  const usable = groups.filter((cell) => cell.attributes.get('dont_use') !== 'true');
  usable.sort((a, b) => areaOf(a) - areaOf(b));
  const cells = groups.map((cell): [string, LibraryCell] => {
    const kind = within(cell, 'ff').length > 0 ? 'flipFlop' : within(cell, 'latch').length > 0 ? 'latch' : 'logic';
    if (!Number.isFinite(areaOf(cell)))
      throw new InputError(`${file}: the area of ${cell.name} is "${cell.attributes.get('area')}", not a number`);
    return [
      cell.name,
      { name: cell.name, area: areaOf(cell), kind, outputs: pinsOf(cell, 'output').map(({ name }) => name) },
    ];
  });
  return { text, cells: new Map(cells), buffer: usable.find(isBuffer)?.name, latch: usable.flatMap(asLatch)[0] };
}

function parse(text: string, file: string): Group {
  const root: Group = { kind: '', name: '', attributes: new Map(), groups: [] };
  const open = [root];
  for (const { 1: kind, 2: name, 3: key, 4: value, 5: end, index } of text.matchAll(TOKEN)) {
    const parent = open[open.length - 1];
    if (kind) {
      const group: Group = { kind, name: unquoted(name), attributes: new Map(), groups: [] };
      if (open.length <= LEVELS_KEPT) parent.groups.push(group);
      open.push(group);
    } else if (key) {
      parent.attributes.set(key, unquoted(value));
    } else if (end && open.pop() === root) {
      throw new InputError(`${file}:${lineAt(text, index)}: this } closes no group. --liberty takes a .lib file`);
    }
  }
  const unclosed = open.slice(1, 3).at(-1);
  if (unclosed) throw new InputError(`${file}: the file ends inside ${unclosed.kind} (${unclosed.name})`);
  return root;
}

const areaOf = (cell: Group): number => Number(cell.attributes.get('area') ?? 0);
const within = (cell: Group, kind: string): Group[] => cell.groups.filter((group) => group.kind === kind);
const pinsOf = (cell: Group, direction: string): Group[] =>
  within(cell, 'pin').filter(({ attributes }) => attributes.get('direction') === direction);
const bare = (expression = ''): string => expression.replace(/[()\s]/g, '');

function isBuffer(cell: Group): boolean {
  const [inputs, outputs] = [pinsOf(cell, 'input'), pinsOf(cell, 'output')];
  return inputs.length === 1 && outputs.length === 1 && bare(outputs[0].attributes.get('function')) === inputs[0].name;
}

function asLatch(cell: Group): LatchCell[] {
  const [latch] = within(cell, 'latch');
  const inputs = pinsOf(cell, 'input').map(({ name }) => name);
  if (!latch || inputs.length !== 2) return [];
  const [enable, data] = ['enable', 'data_in'].map((key) => bare(latch.attributes.get(key)));
  const state = latch.name.split(',')[0].trim();
  const output = pinsOf(cell, 'output').find(({ attributes }) => bare(attributes.get('function')) === state)?.name;
  return output && inputs.includes(enable) && inputs.includes(data) ? [{ name: cell.name, enable, data, output }] : [];
}
