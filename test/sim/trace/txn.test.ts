import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { runStandalone } from '../../../sim/trace/batch.js';
import { TransactionLog } from '../../../sim/trace/log.js';
import { playTrace, readTrace, writeTrace } from '../../../sim/trace/index.js';
import { filesIn, scratch } from '../../support/scratch.js';
import { scrambler } from '../soc/scrambler.js';
import { startBench } from '../soc/suite.js';

const device = scrambler();
const dat = (byte: (i: number) => number) =>
  `W = 8\n${Array.from({ length: 256 }, (_, i) => `0x${(byte(i) & 255).toString(16)}${i % 32 < 31 ? ' ' : '\n'}`).join('')}`;
const DATA = { 'in.dat': dat((i) => i * 7), 'out.dat': dat((i) => (i * 7) ^ 0x55) };

const [STATUS, KEY, ENABLE] = ['0xffff0403', '0xffff2431', '0xffff240e'];
const LAYER = `load_mem 0x80000000 0x100 in.dat  # 256 bytes
write_reg 0xffff2006 0x80000000
write_reg 0xffff2412 0x90000000
write_reg 0xffff240f 4
write_reg ${KEY} 55 // hexadecimal, like every number
write_reg 0xffff2430 0
write_reg ${ENABLE} 0x1
`;
const DUMP = 'dump_mem 0x90000000 0x100 out.dat\n';
const WHOLE = `${LAYER}wait\n${DUMP}`;

const folderOf = (text: string, files = {}) => scratch({ ...DATA, 'input.txn': text, ...files });
const read = (text: string, plusargs?: string) =>
  readTrace(folderOf(text, plusargs && { 'plusargs.txt': plusargs }), device.programming);
const onModel = (text: string, plusargs?: string) => playTrace(read(text, plusargs), device);
async function onRtl(text: string, plusargs?: string, setup = {}) {
  const trace = read(text, plusargs);
  return (await startBench('builtin', { ...trace.options, ...setup })).play(trace);
}

describe.each([
  ['the model', onModel],
  ['the RTL', onRtl],
])('on %s', (_, play) => {
  test.each([
    ['a bare wait', WHOLE],
    ['a poll of the status under a mask', `${LAYER}read_reg ${STATUS} 0x1 0xff\n${DUMP}`],
    ['a poll of memory', `${LAYER}read_mem 0x900000f0 0xff${'00'.repeat(15)} 0xac${'00'.repeat(15)}\n${DUMP}`],
    [
      'edges',
      `${LAYER}wait posedge dla_intr\nwrite_reg ${STATUS} 1\nwait negedge dla_intr\nwait low dla_intr\n${DUMP}`,
    ],
    [
      'masked bytes',
      'write_mem 0x80000000 0x8002 0x11ffffffffffffffffffffffffff22ff\n' +
        `read_mem 0x80000000 0x${'f'.repeat(32)} 0x11${'00'.repeat(13)}2200`,
    ],
    ['an address with no register', 'write_reg 0x10001 5\nread_reg 0x2 0xffffffff 0'],
  ])('passes with %s', async (_, text) => {
    expect(await play(text)).toMatchObject({ pass: true });
  });

  test('a dump waits for nothing, and is compared with its file', async () => {
    const error = expect.stringMatching(
      /txn:8: 255 of 256 bytes differ from out.dat: 0x90000000 .* 0x00, expected 0x55/,
    );
    expect(await play(LAYER + DUMP)).toMatchObject({ pass: false, failure: 'crc', error });
  });

  test('a failed poll ends the trace, or with +continue_on_fail still fails it', async () => {
    const text = `read_reg ${KEY} 0xf 0x3\n${WHOLE}read_mem 0x80000000 0xff00 0x0100`;
    const [stopped, continued] = [await play(text), await play(text, '+continue_on_fail')];
    expect([stopped, continued]).toMatchObject(Array(2).fill({ pass: false, failure: 'mismatch' }));
    expect(stopped.error).toMatch(/txn:1: expected SDP.D_CVT_SCALE to read 0x3 under the mask 0xf, not 0x0$/);
    expect(continued.error).toMatch(/txn:1: .*\n.*txn:11: expected 0x80000001 in primary memory to read 0x1, not 0x7$/);
  });

  test('+ignore_badf skips a poll that reads badf', async () => {
    const text = `write_reg 0x2412 0xbadf0100\nread_reg 0x2412 0xffffffff 0`;
    expect([(await play(text)).pass, (await play(text, '+ignore_badf')).pass]).toEqual([false, true]);
  });

  test('a pin that stays high gives no second edge', async () => {
    const error = expect.stringMatching(/txn:9: hang while waiting for the interrupt pin to fall/);
    expect(await play(`${LAYER}wait\nwait posedge dla_intr`)).toMatchObject({ failure: 'hang', error });
  });
});

describe('on the RTL alone', () => {
  const POLLED = `${LAYER}read_reg ${STATUS} 1 1\n`;

  test.each([
    ['+read_reg_poll_retries=3 +read_reg_poll_interval_clocks=10', POLLED, 'mismatch', /after 3 attempts/],
    ['+ignore_poll', POLLED, 'mismatch', /after 1 attempt$/],
    [
      '+read_mem_poll_retries=4 +read_mem_poll_interval_clocks=2',
      `${LAYER}read_mem 0x90000000 0xff 0x55`,
      'mismatch',
      /after 4 /,
    ],
    ['+intr_timeout_clocks=100', WHOLE, 'hang', /interrupt pin .* time-out of 100 cycles/],
    ['+read_reg_timeout_clocks=1', `read_reg ${KEY} 0 0`, 'hang', /register port .* in 1 cycles/],
  ])('%s runs out', async (plusargs, text, failure, error) => {
    expect(await onRtl(text, plusargs)).toMatchObject({ failure, error: expect.stringMatching(error) });
  });

  test('+continue_on_fail plays on after a poll that only the RTL fails', async () => {
    const result = await onRtl(`${POLLED}wait\n${DUMP}`, '+ignore_poll +continue_on_fail');
    expect(result).toMatchObject({ pass: false, failure: 'mismatch', writeBeats: 32 });
  });

  test('the memory has the latencies, the bandwidth and the room that it is given', async () => {
    const usual = (await onRtl(WHOLE)).cycles;
    const extra = async (plusargs: string) => {
      const { pass, cycles } = await onRtl(WHOLE, plusargs);
      expect(pass).toBe(true);
      return cycles - usual;
    };
    expect(await extra('+mem_read_latency=164\n+mem_write_latency=26')).toBe(4 * 110);
    // One beat in each 25 cycles, and there are 64.
    expect(usual + (await extra('+mem_bandwidth_pct=1 +mem_bandwidth_window=25'))).toBeGreaterThan(63 * 25);
    expect(await extra('+mem_bandwidth_pct=100')).toBe(0);
    expect(await extra('+max_rd_outstanding_per_channel=1')).toBeGreaterThan(4 * 60);
    expect(await extra('+max_rd_outstanding_per_channel=2')).toBe(0);
    const writes = await extra('+max_wr_outstanding_per_channel=1');
    expect(writes).toBeGreaterThan(4 * 10);
    expect(await extra('+max_txn_outstanding_per_channel=1')).toBeGreaterThan(4 * 60 + writes);
  });

  test('logs both ports', async () => {
    const folder = scratch();
    const transactions = new TransactionLog(folder, 'run', device.programming);
    await onRtl(WHOLE, undefined, { transactions });
    transactions.flush();
    const logs = filesIn(folder);
    expect(logs['run.registers.log']).toMatch(/^\d+ write 0x090c4 0x00000055 SDP.D_CVT_SCALE$/m);
    expect(logs['run.memory.log'].match(/^\d+ read primary 0x800000.0 32 [\da-f]{64}$/gm)).toHaveLength(8);
    expect(logs['run.memory.log']).toMatch(/^\d+ write primary 0x90000000 32 55525b40/m);
  });
});

describe('the reader', () => {
  const outline = ({ commands }) => commands.map(({ kind, register, interrupt }) => `${kind} ${register ?? interrupt}`);

  test('gives each wait one interrupt where the trace clears all bits at once', () => {
    const clear = `write_reg ${STATUS} 0xffffffff\nread_reg ${STATUS} 0xffffffff 0\n`;
    const trace = read(`wait\nread_reg ${STATUS} 2 2\n${clear}wait\n${clear}`);
    expect(outline(trace)).toEqual(['await SDP_1', 'await of any kind']);
    expect(onModel(`${LAYER}wait\n${clear}${DUMP}`)).toEqual({ pass: true });
    expect(onModel(`${LAYER}wait\n${clear}wait`)).toMatchObject({ failure: 'hang' });
  });

  test("polls for readiness before the first enable, in place of the trace's own reads", () => {
    const readiness = { flag: 'SDP.D_CVT_SCALE', neededBy: 'SDP.D_OP_ENABLE' };
    const folder = folderOf(`read_reg ${KEY} 1 0\nwrite_reg 0x2430 1\nwrite_reg ${ENABLE} 1`);
    expect(outline(readTrace(folder, { ...device.programming, readiness }))).toEqual([
      'write SDP.D_CVT_OFFSET',
      'poll SDP.D_CVT_SCALE',
      'write SDP.D_OP_ENABLE',
    ]);
  });

  test('bit 17 asks for a completed write, unless the upper half is all ones', () => {
    const { commands } = read('write_reg 0x00032431 1\nwrite_reg 0x00012431 1\nwrite_reg 0xffff2431 1');
    expect(commands.map(({ nonPosted }) => nonPosted)).toEqual([true, undefined, undefined]);
  });

  test.each([
    ['\nwrite_regs 1 2', undefined, 'input.txn:2: there is no command write_regs. Did you mean write_reg?'],
    ['read_reg 1 2', undefined, 'input.txn:1: read_reg takes 3 arguments (register, mask, value), but has 2'],
    ['write_reg 1 0x100000000', undefined, 'the value is 0x100000000, but must be hexadecimal, in 32 bits'],
    ['wait rising dla_intr', undefined, 'wait stands alone or takes high|low|posedge|negedge dla_intr'],
    ['dump_mem 0 0x101 out.dat', undefined, 'out.dat holds 256 bytes, but 257 are needed'],
    ['dump_mem 0 0x10 new.dat', undefined, 'new.dat: no such file'],
    [
      'wait',
      '\n+mem_read_latncy=3',
      'plusargs.txt:2: there is no option +mem_read_latncy. Did you mean mem_read_latency?',
    ],
    ['wait', '+mem_bandwidth_pct=0', '+mem_bandwidth_pct is 0, but must be a whole number, 1 to 100'],
  ])('refuses %j with %j', (text, plusargs, message) => {
    expect(() => read(text, plusargs)).toThrow(message);
  });

  test('a .txn trace is not saved as a .cfg file that would check less', () => {
    expect(() => writeTrace(read(WHOLE), scratch())).toThrow('input.txn:8: a .cfg file has no such command');
  });
});

test("the standalone model takes plusargs and logs, exits with 1 on a failure, and leaves a dump's file alone", () => {
  const folder = folderOf(`read_reg ${KEY} 1 1\n${WHOLE}`, { 'out.dat': DATA['in.dat'] });
  const [, errors] = (['log', 'error'] as const).map((method) => vi.spyOn(console, method).mockReturnValue());
  expect(runStandalone([join(folder, 'input.txn'), '+continue_on_fail', '--log', folder], device)).toBe(1);
  expect(errors.mock.lastCall[0]).toMatch(/txn:1: expected .*\n.*txn:10: 256 of 256 bytes differ/);
  vi.restoreAllMocks();
  expect(readFileSync(join(folder, 'out.dat'), 'utf8')).toBe(DATA['in.dat']);
  const [, log] = Object.entries(filesIn(folder)).find(([name]) => name.endsWith('.memory.log'));
  expect(log).toMatch(/^- write primary 0x90000000 \d+ 55525b40/m);
});
