import { expect, test } from 'vitest';
import {
  accessMask,
  Bool,
  decodeBlock,
  encodeRegister,
  readOnly,
  readWrite,
  register,
  registerBlock,
} from '../../../dsl/layout/index.js';
import { resetWord, SInt, UInt } from '../../../dsl/layout/index.js';

const block = registerBlock({
  SETUP: register(0, {
    IS_ON: readWrite(0, Bool, 1),
    OFFSET: readWrite(4, SInt(4), 0xe),
    LEVEL: readOnly(24, UInt(8), 0x80),
  }),
  ADDRESS: register(8, { ADDRESS: readWrite(0, UInt(32)) }),
});

test('words are encoded and decoded by field, up to the top bit', () => {
  expect(resetWord(block.SETUP)).toBe(0x800000e1);
  expect(accessMask(block.SETUP, 'readOnly')).toBe(0xff000000);
  expect(encodeRegister(block.SETUP, { OFFSET: -8, IS_ON: false })).toBe(0x80000080);
  expect(decodeBlock(block, (offset) => (offset ? 0xffffffff : 0x800000e1))).toEqual({
    IS_ON: true,
    OFFSET: -2,
    LEVEL: 128,
    ADDRESS: 0xffffffff,
  });
});

test('a value that does not fit its field is refused by name', () => {
  expect(() => encodeRegister(block.SETUP, { OFFSET: 8 })).toThrow(
    'OFFSET is 8, but SInt(4) takes whole numbers from -8 to 7',
  );
});

test.each([
  [{ A: register(2, {}) }, 'Register A: offset 2 is not a multiple of 4'],
  [{ A: register(16, {}), B: register(16, {}) }, 'Register B: offset 0x10 is taken by A'],
  [{ A: register(0, { F: readWrite(30, UInt(3)) }) }, 'Register A: field F lies outside bits 31:0'],
  [{ A: register(0, { F: readWrite(0, UInt(0)) }) }, 'Register A: field F has no bits'],
  [{ A: register(0, { F: readWrite(0, UInt(32)), G: readWrite(31, Bool) }) }, 'Register A: field G overlaps another'],
  [{ A: register(0, { F: readWrite(0, UInt(2), 4) }) }, 'Register A: reset value 4 does not fit field F'],
  [
    { A: register(0, { F: readWrite(0, Bool) }), B: register(4, { F: readWrite(0, Bool) }) },
    'Register B: A also has a field F',
  ],
])('a faulty block is refused: %#', (registers, message) =>
  expect(() => registerBlock(registers as never)).toThrow(message),
);
