import { expect, test } from 'vitest';
import { Bool, Enum, pack, SInt, Struct, UInt, unpack, Vec } from '../../../dsl/layout/index.js';

const Packet = Struct({ last: Bool, kind: Enum(['idle', 'read', 'write']), lanes: Vec(SInt(4), 2) });

test('the first field and element 0 take the lowest bits', () => {
  expect(pack(Packet, { last: true, kind: 'write', lanes: [-1, 3] })).toBe(0b0011_1111_10_1n);
  expect(unpack(Packet, 0b0011_1111_10_1n)).toEqual({ last: true, kind: 'write', lanes: [-1n, 3n] });
});

test('a value that does not fit is refused by name', () => {
  expect(() => pack(Packet, { last: true, kind: 'idle', lanes: [0, 8] }, 'packet')).toThrow(
    'packet.lanes[1] is 8, but SInt(4) takes whole numbers from -8 to 7',
  );
  expect(() => pack(UInt(4), 1.5)).toThrow('value is 1.5, but UInt(4) takes whole numbers from 0 to 15');
});
