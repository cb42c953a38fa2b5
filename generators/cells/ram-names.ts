/** A RAM macro's name defines it: `RAM<DP|PDP>_<depth>X<width>_GL_M<column mux>_<revision>`. */

import { InputError } from '../../dsl/layout/index.js';

export interface RamShape {
  /** `DP` has a clock for each port. `PDP` has one, and reads before it writes. */
  readonly ports: 'DP' | 'PDP';
  readonly depth: number;
  readonly width: number;
  /** The words in one row of the array. It shapes the macro's layout, and not its behaviour. */
  readonly columnMux: number;
}

export const RAM_LIMITS = { depth: 2 ** 20, width: 4096, columnMux: 64 } as const;

const REVISIONS = { DP: 'E2', PDP: 'D2' } as const;

export function ramName({ ports, depth, width, columnMux }: RamShape): string {
  return `RAM${ports}_${depth}X${width}_GL_M${columnMux}_${REVISIONS[ports]}`;
}

export function parseRamName(name: string): RamShape {
  const refuse = (why: string): never => {
    throw new InputError(`${name} is no legal RAM name: ${why}`);
  };
  const [, ports, depth, width, columnMux, revision] =
    /^RAM(P?DP)_(\d+)X(\d+)_GL_M(\d+)_([A-Z]\d)$/i.exec(name) ??
    refuse('the form is RAM<DP|PDP>_<depth>X<width>_GL_M<column mux>_<revision>, as in RAMPDP_256X64_GL_M2_D2');
  const size = (what: string, digits: string, most: number): number =>
    +digits >= 1 && +digits <= most ? +digits : refuse(`its ${what} is ${digits}, but must be from 1 to ${most}`);
  const shape = {
    ports: ports.toUpperCase() as RamShape['ports'],
    depth: size('depth', depth, RAM_LIMITS.depth),
    width: size('width', width, RAM_LIMITS.width),
    columnMux: size('column mux', columnMux, RAM_LIMITS.columnMux),
  };
  const wanted = REVISIONS[shape.ports];
  if (revision.toUpperCase() !== wanted) refuse(`its revision is ${revision}, but a RAM${shape.ports}'s is ${wanted}`);
  return ramName(shape) === name ? shape : refuse(`it is spelled ${ramName(shape)}`);
}
