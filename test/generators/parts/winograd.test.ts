import { expect, test } from 'vitest';
import { Module, pipeline, range, SInt, sink, source, Vec } from '../../../dsl/index.js';
import { winogradInput, winogradOutput } from '../../../generators/parts/index.js';
import { testModule } from '../../../sim/index.js';

const square = <T>(side: number, at: (row: number, column: number) => T) =>
  range(side).map((row) => range(side).map((column) => at(row, column)));
const total = (side: number, at: (row: number, column: number) => number) =>
  square(side, at)
    .flat()
    .reduce((a, b) => a + b);

const KERNEL = [
  [3, -7, 2],
  [5, 1, -4],
  [-6, 8, 9],
];
/** Twice the matrix that transforms a kernel, which keeps it whole. */
const G = [
  [2, 0, 0],
  [1, 1, 1],
  [1, -1, 1],
  [0, 0, 2],
];
const WEIGHTS = square(4, (i, j) => total(3, (y, x) => G[i][y] * KERNEL[y][x] * G[j][x]));

class Convolver extends Module {
  in = sink(Vec(Vec(SInt(8), 4), 4));
  out = source(Vec(Vec(SInt(24), 2), 2));

  build() {
    const math = { add: (a: SInt, b: SInt) => a.add(b), subtract: (a: SInt, b: SInt) => a.sub(b) };
    pipeline(this.in, (tile, pipe) => {
      const stage = (half: SInt[][]) => (pipe.stage(), half);
      const transformed = winogradInput(
        tile.map((row) => row.elements),
        math,
        stage,
      );
      return winogradOutput(
        square(4, (y, x) => transformed[y][x].mul(WEIGHTS[y][x])),
        math,
        stage,
      );
    }).to(this.out);
  }
}

test('the two transforms around 16 products make a 3 x 3 convolution', async () => {
  await testModule(new Convolver(), async (bench, dut) => {
    const tiles = range(500).map(() => bench.draw(dut.in.data.type));
    const expected = tiles.map((tile) =>
      square(2, (row, column) => 4 * total(3, (y, x) => Number(tile[row + y][column + x]) * KERNEL[y][x]) + 0),
    );
    await Promise.all([bench.send(dut.in, tiles), bench.expectItems(dut.out, expected)]);
  });
});

test('columns come before rows, and operands keep their order, as rounding arithmetic needs', () => {
  const text = { add: (a: string, b: string) => `(${a}+${b})`, subtract: (a: string, b: string) => `(${a}-${b})` };
  const tile = square(4, (row, column) => `${'abcd'[row]}${column}`);
  expect(winogradInput(tile, text)[2][1]).toBe('((c1-b1)+(c2-b2))');
  expect(winogradOutput(tile, text)[0][1]).toBe('((((a1+b1)+c1)-((a2+b2)+c2))-((a3+b3)+c3))');
});
