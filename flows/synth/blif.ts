/** The flat netlist that Yosys hands back. */

import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';

/** Nets are numbers. All the names of one net share its number. */
export interface Cell {
  readonly type: string;
  name: string;
  readonly inputs: number[];
  readonly outputs: number[];
}

export interface Netlist {
  readonly cells: readonly Cell[];
  readonly inputs: readonly number[];
  readonly outputs: readonly number[];
  netNamed(name: string): number | undefined;
  /** Those that came from the Verilog. */
  namesOf(net: number): readonly string[];
}

/** Of Yosys's own cells, which the file does not describe. */
const BUILT_IN_OUTPUTS = ['Y', 'Q', 'RD_DATA'];

const withoutIndex = (pin: string): string => pin.replace(/\[\d+\]$/, '');

class Nets {
  readonly numbers = new Map<string, number>();
  readonly #sameAs: number[] = [];

  number(name: string): number {
    if (!this.numbers.has(name)) this.numbers.set(name, this.#sameAs.push(this.#sameAs.length) - 1);
    return this.numbers.get(name) as number;
  }

  root(net: number): number {
    const sameAs = this.#sameAs;
    while (sameAs[net] !== net) net = sameAs[net] = sameAs[sameAs[net]];
    return net;
  }

  join(a: number, b: number): void {
    this.#sameAs[this.root(a)] = this.root(b);
  }
}

/** `libraryOutputs` gives the output pins of a cell type that the file does not describe. */
export async function readBlif(
  file: string,
  top: string,
  libraryOutputs: (type: string) => readonly string[] | undefined,
): Promise<Netlist> {
  const nets = new Nets();
  const outputPins = new Map<string, readonly string[]>();
  const ports = { '.inputs': [] as number[], '.outputs': [] as number[] };
  const parsed: { type: string; name: string; pins: string[]; nets: number[] }[] = [];
  let model = '';

  for await (const line of createInterface(createReadStream(file))) {
    const [keyword, ...words] = line.split(' ');
    if (keyword === '.model') model = words[0];
    else if (model !== top) {
      if (keyword === '.outputs') outputPins.set(model, [...new Set(words.map(withoutIndex))]);
    } else if (keyword === '.inputs' || keyword === '.outputs') ports[keyword] = words.map((name) => nets.number(name));
    else if (keyword === '.conn') nets.join(nets.number(words[0]), nets.number(words[1]));
    else if (keyword === '.cname') parsed[parsed.length - 1].name = words[0].startsWith('$') ? '' : words[0];
    else if (keyword === '.subckt') {
      const links = words.slice(1).map((link) => link.split('='));
      const pins = links.map(([pin]) => withoutIndex(pin));
      parsed.push({ type: words[0], name: '', pins, nets: links.map(([, net]) => nets.number(net)) });
    }
  }

  const names = new Map<number, string[]>();
  for (const [name, net] of nets.numbers) {
    if (name.startsWith('$')) continue;
    if (!names.has(nets.root(net))) names.set(nets.root(net), []);
    names.get(nets.root(net))?.push(name);
  }
  return {
    cells: parsed.map(({ type, name, pins, nets: joined }) => {
      const outputs = outputPins.get(type) ?? libraryOutputs(type) ?? BUILT_IN_OUTPUTS;
      const cell: Cell = { type, name, inputs: [], outputs: [] };
      pins.forEach((pin, i) => (outputs.includes(pin) ? cell.outputs : cell.inputs).push(nets.root(joined[i])));
      return cell;
    }),
    inputs: ports['.inputs'].map((net) => nets.root(net)),
    outputs: ports['.outputs'].map((net) => nets.root(net)),
    netNamed: (name) => (nets.numbers.has(name) ? nets.root(nets.number(name)) : undefined),
    namesOf: (net) => names.get(net) ?? [],
  };
}
