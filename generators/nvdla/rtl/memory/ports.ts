/** The memory interface's side of the links in `links.ts`. */

import { Bool, input, output, sink, source } from '../../../../dsl/index.js';
import type { NvdlaSpec } from '../../parameters.js';
import { Atom, Run, type ReadPort, type WritePort } from '../links.js';

export function servedReadPort(spec: NvdlaSpec): ReadPort {
  return { isPrimary: input(Bool), runs: sink(Run(spec)), atoms: source(Atom(spec)) };
}

export function servedWritePort(spec: NvdlaSpec): WritePort {
  return { isPrimary: input(Bool), runs: sink(Run(spec)), atoms: sink(Atom(spec)), isIdle: output(Bool) };
}

/** Joins a client to the memory interface, or brings a child's port out as the module's own. */
export function connectReader(client: ReadPort, own: ReadPort): void {
  own.isPrimary.set(client.isPrimary);
  client.runs.to(own.runs);
  own.atoms.to(client.atoms);
}

/** Joins a client to the memory interface, or brings a child's port out as the module's own. */
export function connectWriter(client: WritePort, own: WritePort): void {
  own.isPrimary.set(client.isPrimary);
  client.runs.to(own.runs);
  client.atoms.to(own.atoms);
  client.isIdle.set(own.isIdle);
}
