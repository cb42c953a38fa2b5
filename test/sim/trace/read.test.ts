import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../dsl/layout/index.js';
import { type Command, readTrace, writeTrace } from '../../../sim/trace/index.js';
import { scratch } from '../../support/scratch.js';
import { adder } from './adder.js';

const CFG = `// one job
mem_init(pri_mem, 0x100000000, 0x20, ALL_ZERO);
mem_load(sec_mem, 0x1000, "in.dat");
reg_write(NVDLA_ADD.D_ADDRESS_0, 0x1000);
poll_reg_equal(NVDLA_GLB.STATUS_0,0x0);
intr_notify(ADD_0, done);
check_crc(done, 1, 0x1000, 0x4, 0xfedcba98);
`;
const DAT = `{
{offset:0x0, size:2, payload:0x01 0x02} ,
{offset:0x2, size:1, payload:0xff} ,
{offset:0x10, size:1, payload:0x04} ,
}
`;
const COMMANDS = [
  { kind: 'clear', range: { memory: 'primary', address: 0x1_0000_0000n, size: 32 } },
  { kind: 'load', memory: 'secondary', address: 0x1000n, bytes: Uint8Array.of(1, 2, 255) },
  { kind: 'load', memory: 'secondary', address: 0x1010n, bytes: Uint8Array.of(4) },
  { kind: 'write', register: 'ADD.D_ADDRESS', value: 0x1000 },
  { kind: 'poll', register: 'GLB.STATUS', value: 0 },
  { kind: 'await', interrupt: 'ADD_0' },
  { kind: 'checkCrc', range: { memory: 'primary', address: 0x1000n, size: 4 }, crc: 0xfedcba98 },
];

const commandsAt = (path: string) => readTrace(path, adder.programming).commands.map(({ place, ...action }) => action);
const read = (cfg: string, dat = DAT) => commandsAt(scratch({ 't.cfg': cfg, 'in.dat': dat }));

describe('a trace', () => {
  test('is named after its folder or its file, and knows its lines', () => {
    const folder = scratch({ 'layer/t.cfg': CFG, 'layer/in.dat': DAT, 'layer/._t.cfg': 'left by macOS' });
    expect(readTrace(join(folder, 'layer/'), adder.programming).name).toBe('layer');
    const { name, commands } = readTrace(join(folder, 'layer/t.cfg'), adder.programming);
    expect(name).toBe('t');
    expect(commands.map(({ place }) => Number(place.split(':').at(-1)))).toEqual([2, 3, 3, 4, 5, 6, 7]);
  });

  const utf16 = (text: string) => Buffer.from(text, 'utf16le');
  test.each<[string, (text: string) => string | Uint8Array]>([
    ['as it is', (text) => text],
    ['with a byte-order mark', (text) => `\uFEFF${text}`],
    ['in UTF-16', (text) => utf16(`\uFEFF${text}`)],
    ['in big-endian UTF-16', (text) => utf16(`\uFEFF${text}`).swap16()],
    ['in UTF-16 with no mark', utf16],
    ['in UTF-32', (text) => new Uint8Array(Uint32Array.from(`\uFEFF${text}`, (each) => each.charCodeAt(0)).buffer)],
    ['with CRLF', (text) => text.replaceAll('\n', '\r\n')],
    ['with CR', (text) => text.replaceAll('\n', '\r')],
    ['gzipped', (text) => gzipSync(text)],
    [
      'with tabs, blank lines and comments',
      (text) => text.replaceAll(' ', '\t').replaceAll('\n', ' # a\n\n/* b(\n); */'),
    ],
    ['in upper case', (text) => text.toUpperCase().replace('IN.DAT', 'in.dat')],
    ['in lower case', (text) => text.toLowerCase()],
    ['in decimal', (text) => text.replace(/0x\w+/g, (number) => String(Number(number)))],
    ['with short register names', (text) => text.replace(/NVDLA_([\w.]+)_0/g, '$1')],
  ])('reads %s', (_, save) => {
    expect(commandsAt(scratch({ 't.cfg': save(CFG), 'in.dat': save(DAT) }))).toEqual(COMMANDS);
  });

  test('finds a data file that has been gzipped and renamed', () => {
    expect(commandsAt(scratch({ 't.cfg': CFG, 'in.dat.gz': gzipSync(DAT) }))).toEqual(COMMANDS);
  });

  test('takes a data file whose outer brace opens late', () => {
    expect(read(CFG, DAT.slice(2).replace(' ,', ',{'))).toEqual(COMMANDS);
  });
});

describe('sync ids', () => {
  const outline = (cfg: string) => read(cfg).map((each) => each.interrupt ?? each.value ?? `crc ${each.crc}`);
  const write = (value: number, register = 'ADD.D_ADDRESS') => `reg_write(${register}, ${value});`;
  const check = (id: string, crc: number) => `check_crc(${id}, 1, 0, 4, ${crc});`;

  test('await an interrupt at its first wait, and check at once', () => {
    const cfg = `intr_notify(ADD_0, a); ${write(1)} sync_wait(ADD, a); ${write(2)} sync_wait(GLB, a); ${check('a', 7)}`;
    expect(outline(cfg)).toEqual([1, 'ADD_0', 'crc 7', 2]);
  });

  test("take one source's interrupts in order", () => {
    const cfg = `intr_notify(ADD_0, a); intr_notify(ADD_1, b); intr_notify(ADD_0, c); sync_wait(ADD, c); ${write(1)}`;
    expect(outline(cfg + check('c', 3) + check('b', 2) + check('a', 1))).toEqual([
      'ADD_0',
      'crc 1',
      'ADD_0',
      'crc 3',
      1,
      'ADD_1',
      'crc 2',
    ]);
  });

  test('hold only the waiting unit until a notify further down', () => {
    const cfg = `sync_wait(NVDLA_ADD, go); ${write(1)} ${write(2, 'GLB.MASK')} sync_notify(NVDLA_GLB, go); ${check('go', 7)}`;
    expect(outline(cfg)).toEqual([2, 'crc 7', 1]);
  });
});

describe('bad input is named by file, line and cause', () => {
  test.each([
    ['\nreg_wrote(ADD.D_ADDRESS, 1);', 't.cfg:2: reg_wrote is not a trace command. Did you mean reg_write?'],
    [
      'reg_write(NVDLA_ADD.D_ADRESS_0, 1);',
      't.cfg:1: there is no register NVDLA_ADD.D_ADRESS_0. Did you mean NVDLA_ADD.D_ADDRESS_0?',
    ],
    ['reg_write(ADD.D_ADDRESS);', 't.cfg:1: expected reg_write(register, value), found reg_write(ADD.D_ADDRESS)'],
    ['reg_write(ADD.D_ADDRESS, 0x100000000);', 't.cfg:1: the value 0x100000000 is above 0xffffffff'],
    ['reg_write(ADD.D_ADDRESS, ff);', 't.cfg:1: the value ff is not a number'],
    [
      '/*\n*/\nreg_write(ADD.D_ADDRESS, 1;\nreg_read(GLB.MASK);',
      't.cfg:3: expected name(arguments); but found "reg_write(',
    ],
    ['intr_notify(ADD_2, a);', 't.cfg:1: there is no interrupt ADD_2. Did you mean ADD_0?'],
    ['mem_init(2, 0, 4, ALL_ZERO);', 't.cfg:1: the memory must be pri_mem or sec_mem, not 2'],
    ['mem_init(1, 0, 4, RANDOM);', 't.cfg:1: the pattern must be ALL_ZERO, not RANDOM'],
    ['mem_load(1, 0, "gone.dat");', /t.cfg:1: .*gone.dat: no such file/],
    [
      'intr_notify(ADD_0, id_0);\ncheck_crc(id_1, 1, 0, 4, 0);',
      't.cfg:2: no intr_notify or sync_notify signals id_1. Did you mean id_0?',
    ],
    ['check_nothing(a);', 't.cfg:1: no intr_notify or sync_notify signals a'],
    ['intr_notify(ADD_0, a);\nsync_notify(ADD, a);', /t.cfg:2: a is already signalled at .*t.cfg:1/],
    ['sync_wait(ADD, a);\nsync_notify(ADD, a);', 't.cfg:1: this wait never ends'],
    ['// nothing', 't.cfg: the trace holds no commands'],
    ['\x7fELF\x02\0\0\0\0', 't.cfg: this is not a text file'],
  ])('%j', (cfg, message) => expect(() => read(cfg)).toThrow(message));

  test.each([
    [DAT.replace('size:1', 'size:2'), 'in.dat:3: size is 2, but the payload holds 1 bytes'],
    [DAT.replace('0xff', '0x100'), 'in.dat:3: 0x100 is not a byte'],
    [DAT.replace('offset:0x10', 'ofset:0x10'), 'in.dat:4: expected {offset:'],
    [DAT.slice(0, -2), 'in.dat:4: the closing "}" is missing'],
    ['', 'in.dat:1: the file is empty'],
  ])('data %#', (dat, message) => expect(() => read(CFG, dat)).toThrow(message));

  test('a path that is no trace', () => {
    const folder = scratch({ 'two/a.cfg': '', 'two/b.cfg': '', 'notes.txt': '' });
    expect(() => commandsAt(join(folder, 'two'))).toThrow('name one of the traces in this folder: a.cfg, b.cfg');
    expect(() => commandsAt(folder)).toThrow('this folder holds no .cfg');
    expect(() => commandsAt(join(folder, 'notes.txt'))).toThrow('notes.txt: a trace is a .cfg');
    expect(() => commandsAt(join(folder, 'gone'))).toThrow('gone: no such file or folder');
  });

  test('no damage to a file gives anything but a trace or an InputError', () => {
    const damaged = (text: string) =>
      fc
        .tuple(fc.nat(text.length), fc.nat(9), fc.string())
        .map(([at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut));
    const pairs = fc.oneof(fc.tuple(damaged(CFG), fc.constant(DAT)), fc.tuple(fc.constant(CFG), damaged(DAT)));
    for (const [cfg, dat] of fc.sample(pairs, { seed: 1, numRuns: 300 })) {
      try {
        read(cfg, dat);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
  });
});

test('a written trace reads back as it was', () => {
  const bytes = Uint8Array.from({ length: 100 }, (_, index) => index * 7);
  const commands = [
    ...COMMANDS,
    COMMANDS.at(-1),
    { kind: 'load', memory: 'primary', address: 3n, bytes },
    COMMANDS.at(-1),
    { kind: 'read', register: 'GLB.MASK' },
    { kind: 'await', interrupt: 'ADD_0' },
  ] as Command[];
  const folder = join(scratch(), 'new');
  expect(writeTrace({ name: '../a "b"', commands }, folder)).toBe(join(folder, '_._a_b_.cfg'));
  expect(commandsAt(folder)).toEqual(commands);
});
