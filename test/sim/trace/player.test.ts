import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { runStandalone } from '../../../sim/trace/batch.js';
import {
  type Command,
  crc32,
  crcOfRange,
  emptyMemories,
  ModelPlayer,
  playTrace,
  writeTrace,
} from '../../../sim/trace/index.js';
import { scratch } from '../../support/scratch.js';
import { adder } from './adder.js';

const write = (register: string, value: number): Command => ({ kind: 'write', register, value });
const job = (address: number) => [write('ADD.D_ADDRESS', address), write('ADD.D_OP_ENABLE', 1)];
const wait = (interrupt: string): Command => ({ kind: 'await', interrupt, place: 't.cfg:9' });
const range = { memory: 'primary', address: 8n, size: 4 } as const;
const check = (...bytes: number[]): Command => ({ kind: 'checkCrc', range, crc: crc32(Uint8Array.from(bytes)) });
const load: Command = { kind: 'load', memory: 'primary', address: 8n, bytes: Uint8Array.of(1, 2, 3, 4) };
const play = (...commands: Command[]) => playTrace({ name: 't', commands }, adder);

test('the CRC is that of zlib, also over several chunks', () => {
  expect(crc32(Buffer.from('123456789'))).toBe(0xcbf43926);
  const memories = emptyMemories();
  const bytes = new Uint8Array(2_500_000).map((_, index) => index % 251);
  memories.secondary.load(5n, bytes);
  expect(crcOfRange(memories, { memory: 'secondary', address: 5n, size: bytes.length })).toBe(crc32(bytes));
});

test('the model works only while the trace waits', () => {
  const commands = [load, ...job(8), ...job(8), check(1, 2, 3, 4), wait('ADD_0'), check(2, 3, 4, 5), wait('ADD_1')];
  const player = new ModelPlayer(adder);
  const seen = [];
  const result = player.play({ name: 't', commands }, (_, index) =>
    seen.push([index, player.memories.primary.read(8n, 1)[0]]),
  );
  expect(result).toEqual({ pass: true });
  expect(seen).toEqual([
    [6, 2],
    [8, 3],
  ]);
});

test('clearing undoes a load', () => {
  expect(play(load, { kind: 'clear', range }, check(0, 0, 0, 0)).pass).toBe(true);
});

test('interrupts that come while another is awaited are counted, and each is taken once', () => {
  const jobs = [0, 4, 8, 12].flatMap(job);
  const waits = ['ADD_1', 'ADD_1', 'ADD_0', 'ADD_0'].map(wait);
  expect(play(...jobs, ...waits)).toEqual({ pass: true });
  expect(play(...jobs, ...waits, wait('ADD_0'))).toEqual({
    pass: false,
    failure: 'hang',
    error: 't.cfg:9: hang while waiting for interrupt ADD_0: ADD is not enabled',
  });
});

test('a masked interrupt hangs, and says so', () => {
  expect(play(write('GLB.MASK', 1), ...job(8), wait('ADD_0')).error).toContain('set in GLB.STATUS but masked');
});

test('a poll advances the model, and reads are kept', () => {
  const player = new ModelPlayer(adder);
  const read: Command = { kind: 'read', register: 'GLB.STATUS' };
  player.play({
    name: 't',
    commands: [...job(0), ...job(0), read, { kind: 'poll', register: 'ADD.D_OP_ENABLE', value: 0 }, read],
  });
  expect(player.reads.map(({ value }) => value)).toEqual([0, 0x80000001]);
  expect(player.step({ kind: 'poll', register: 'GLB.MASK', value: 3 }).error).toContain(
    'GLB.MASK to read 0x3, not 0x0',
  );
});

test('a wrong CRC gives the range and both values', () => {
  expect(play(load, check(0, 0, 0, 0))).toEqual({
    pass: false,
    failure: 'crc',
    error: 'the CRC of 4 bytes at 0x8 of primary memory is 0xb63cfbcd, expected 0x2144df1c',
  });
});

test('wrong programming is bad input, at the line that waits for it', () => {
  expect(() => play(...job(3), wait('ADD_0'))).toThrow('t.cfg:9: ADD.D_ADDRESS must be a multiple of 4');
});

test('a batch plays every trace, and its exit code is the worst', () => {
  const [log] = (['log', 'error'] as const).map((method) => vi.spyOn(console, method).mockImplementation(() => {}));
  onTestFinished(() => void vi.restoreAllMocks());
  const folder = scratch();
  const [good, wrong, illegal] = [8, 4, 3].map((address) =>
    writeTrace({ name: `at${address}`, commands: [...job(address), wait('ADD_0'), check(1, 1, 1, 1)] }, folder),
  );
  expect(runStandalone(['--json', illegal, wrong, good], adder)).toBe(2);
  expect(log.mock.calls.map(([line]) => JSON.parse(line))).toMatchObject([
    { name: 'at3', pass: false },
    { name: 'at4', pass: false, failure: 'crc' },
    { name: 'at8', pass: true },
  ]);
  const lines = [[good], [wrong, good], [join(folder, 'gone.cfg')], [], ['--jsno', good]];
  expect(lines.map((args) => runStandalone(args, adder))).toEqual([0, 1, 2, 2, 2]);
});
