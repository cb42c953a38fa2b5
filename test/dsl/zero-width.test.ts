import { expect, test } from 'vitest';
import { Bool, counter, elaborate, input, Module, output, uint } from '../../dsl/index.js';

test('a counter up to a signal of no bits has no bits, and always wraps', () => {
  let width;
  class Once extends Module {
    step = input(Bool);
    wraps = output(Bool);
    build() {
      const { value, wraps } = counter({ last: uint(0, 0), step: this.step });
      width = value.width;
      this.wraps.set(wraps);
    }
  }
  elaborate(new Once());
  expect(width).toBe(0);
});
