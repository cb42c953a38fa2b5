import { test } from 'vitest';
import { Bool, input, memory, Module, output, UInt } from '../../dsl/index.js';
import { expectLintClean, LINTERS } from '../support/lint.js';
import { describeWith } from '../support/needs.js';

class OneWord extends Module {
  data = input(UInt(8));
  enable = input(Bool);
  held = output(UInt(8));

  build() {
    const word = memory(UInt(8), 1);
    word.write({ address: 0, data: this.data, enable: this.enable });
    this.held.set(word.readNow(0));
  }
}

describeWith(LINTERS, 'a memory of one word', () => {
  test('lints clean', () => expectLintClean(new OneWord()));
});
