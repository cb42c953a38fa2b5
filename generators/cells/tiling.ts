/** Chooses the RAM macros that make up a memory. */

import { InputError } from '../../dsl/layout/index.js';
import { parseRamName, ramName, type RamShape } from './ram-names.js';

export interface TilingRequest {
  readonly depth: number;
  readonly width: number;
  /** The names of the macros that may be used. Without them, macros are cut to size, up to 512 x 288. */
  readonly macros?: readonly string[];
  /** Reads have a clock of their own, which only a RAMDP allows. */
  readonly dualClock?: boolean;
}

/** Macros side by side, lowest bits first, that hold `depth` words from the address `base`. */
export interface TileRow {
  readonly base: number;
  readonly depth: number;
  readonly macros: readonly string[];
}

const LARGEST = { depth: 512, width: 288 };

/** Something that covers `size` words or bits. Fewer `bits` are better, and then fewer `macros`. */
interface Piece {
  readonly size: number;
  readonly bits: number;
  readonly macros: readonly string[];
}

/** Of all ways to stack rows of the macros on offer, the one with the fewest bits, and of those the fewest macros. */
export function planTiles(request: TilingRequest): TileRow[] {
  const { depth, width } = request;
  if (![depth, width].every((size) => Number.isInteger(size) && size >= 1))
    throw new InputError(`a tiled memory needs a whole depth and width of 1 or more, but is ${depth} x ${width}`);
  const shapes = request.macros ? usable(request.macros, request) : cutToSize(request);
  const rows = [...new Set(shapes.map((shape) => shape.depth))].map((size): Piece => {
    const deepEnough = shapes.filter((shape) => shape.depth >= size);
    const row = cheapestCover(
      width,
      deepEnough.map((shape) => ({ size: shape.width, bits: shape.depth * shape.width, macros: [ramName(shape)] })),
    );
    return {
      size,
      bits: row.reduce((total, { bits }) => total + bits, 0),
      macros: row.flatMap(({ macros }) => macros),
    };
  });
  let end = 0;
  return cheapestCover(depth, rows).map(({ size, macros }) => {
    const base = end;
    end = Math.min(depth, base + size);
    return { base, depth: end - base, macros };
  });
}

function usable(names: readonly string[], { dualClock }: TilingRequest): RamShape[] {
  const shapes = names.map(parseRamName).filter(({ ports }) => !dualClock || ports === 'DP');
  if (shapes.length > 0) return shapes;
  throw new InputError(
    `macros is [${names.join(', ')}], but ${dualClock ? 'two clocks need a RAMDP' : 'must name a RAM'}`,
  );
}

function cutToSize({ depth, width, dualClock }: TilingRequest): RamShape[] {
  const columns = Math.ceil(width / LARGEST.width);
  const depths = [Math.min(depth, LARGEST.depth), depth % LARGEST.depth].filter((each) => each > 0);
  return depths.flatMap((depth) =>
    [Math.ceil(width / columns), Math.floor(width / columns)].map((width): RamShape => {
      // A deep, narrow array is folded to come closer to a square.
      const columnMux = depth >= 16 * width ? 4 : depth >= 2 * width ? 2 : 1;
      return { ports: dualClock ? 'DP' : 'PDP', depth, width, columnMux };
    }),
  );
}

/** Pieces, each any number of times, whose sizes reach `total`. The largest come first, which keeps addresses aligned. */
function cheapestCover(total: number, pieces: readonly Piece[]): Piece[] {
  const best = [{ bits: 0, count: 0, last: pieces[0] }];
  for (let size = 1; size <= total; size++) {
    const ways = pieces.map((last) => {
      const rest = best[Math.max(0, size - last.size)];
      return { bits: rest.bits + last.bits, count: rest.count + last.macros.length, last };
    });
    best.push(ways.reduce((a, b) => ((b.bits - a.bits || b.count - a.count) < 0 ? b : a)));
  }
  const chosen: Piece[] = [];
  for (let left = total; left > 0; left -= best[left].last.size) chosen.push(best[left].last);
  return chosen.sort((a, b) => b.size - a.size);
}
