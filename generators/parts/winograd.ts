/** The transforms of Winograd's F(2 x 2, 3 x 3). A tile is a list of rows. They only add and subtract, in any number system. */

export interface Additive<T> {
  add(a: T, b: T): T;
  subtract(a: T, b: T): T;
}

export type Tile<T> = readonly (readonly T[])[];

/** Runs between a transform's two passes, to end a pipeline's stage or to register the tile. */
export type BetweenPasses<T> = (tile: T[][]) => Tile<T>;

function transpose<T>(tile: Tile<T>): T[][] {
  return tile[0].map((_, column) => tile.map((row) => row[column]));
}

function bothWays<T>(tile: Tile<T>, pass: (line: readonly T[]) => T[], between?: BetweenPasses<T>): T[][] {
  const columns = transpose(transpose(tile).map(pass));
  return (between?.(columns) ?? columns).map(pass);
}

/** Bᵀ d B of a 4 x 4 tile: (a - c, b + c, c - b, b - d) down each column, then along each row. One adder deep in each pass. */
export function winogradInput<T>(tile: Tile<T>, math: Additive<T>, between?: BetweenPasses<T>): T[][] {
  return bothWays(
    tile,
    ([a, b, c, d]) => [math.subtract(a, c), math.add(b, c), math.subtract(c, b), math.subtract(b, d)],
    between,
  );
}

/** Aᵀ m A, from 4 x 4 products to 2 x 2 results: (a + b + c, b - c - d) down each column, then along each row. Two adders deep in each pass. */
export function winogradOutput<T>(tile: Tile<T>, math: Additive<T>, between?: BetweenPasses<T>): T[][] {
  return bothWays(
    tile,
    ([a, b, c, d]) => [math.add(math.add(a, b), c), math.subtract(math.subtract(b, c), d)],
    between,
  );
}
