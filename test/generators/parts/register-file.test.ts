import {
  Bool,
  custom,
  input,
  Module,
  output,
  readOnly,
  readWrite,
  register,
  registerBlock,
  SInt,
  type Testbench,
} from 'burin';
import { testModule, UInt, writeOnly } from 'burin';
import { expect, test } from 'vitest';
import { registerFile, registerPort } from '../../../generators/parts/register-file.js';

const BLOCK = registerBlock({
  SETUP: register(0x0, { IS_ON: readWrite(0, Bool, 1), GAIN: readWrite(8, SInt(4), 0xd) }),
  STATUS: register(0x4, { LEVEL: readOnly(4, UInt(8)), VERSION: readOnly(28, UInt(4), 9), KICK: writeOnly(1, Bool) }),
  TABLE: register(0xc, { ENTRY: custom(16, UInt(8)) }),
  SIZE: register(0x10, { SIZE: readWrite(0, UInt(32)) }),
});

class Device extends Module {
  port = registerPort(4);
  level = input(UInt(8));
  onPort = input(UInt(1));
  inUse = input(UInt(1));
  isLocked = input(Bool);
  gain = output(SInt(4));
  size = output(UInt(32));
  kicks = output(Bool);
  readsTable = output(Bool);

  build() {
    const { level, onPort, inUse, isLocked } = this;
    const file = registerFile(BLOCK, this.port, {
      reads: { LEVEL: level },
      lateReads: { ENTRY: level },
      copies: { count: 2, isCopied: (name) => name === 'SIZE', onPort, inUse, isLocked },
    });
    this.gain.set(file.fields.GAIN);
    this.size.set(file.fields.SIZE);
    this.kicks.set(file.isWritten('STATUS').and(file.written.KICK));
    this.readsTable.set(file.isRead('TABLE'));
  }
}

async function access(bench: Testbench<Device>, offset: number, data?: number) {
  const { request, readData } = bench.dut.port;
  bench.set(request, { valid: true, data: { write: data !== undefined, index: offset / 4, data: data ?? 0xffffffff } });
  await bench.tick();
  bench.set(request.valid, false);
  return data === undefined ? Number(bench.get(readData)) : undefined;
}

test('fields reset, store only their own bits, and read 0 in gaps and at unknown offsets', () =>
  testModule(new Device(), async (bench, dut) => {
    bench.set(dut.level, 0xab);
    expect(await access(bench, 0x0)).toBe(0xd01);
    bench.expect(dut.gain, -3);
    await access(bench, 0x0, 0xfffff5fe);
    await access(bench, 0x4, 0xffffffff);
    await access(bench, 0x8, 0xffffffff);
    bench.expect(dut.gain, 5);
    expect([await access(bench, 0x0), await access(bench, 0x4), await access(bench, 0x8)]).toEqual([
      0x500, 0x90000ab0, 0,
    ]);
  }));

test('strobes come with the request, and a late field is taken a cycle after it', () =>
  testModule(new Device(), async (bench, dut) => {
    bench.set(dut.port.request, { valid: true, data: { write: true, index: 1, data: 2 } });
    expect([bench.get(dut.kicks), bench.get(dut.readsTable)]).toEqual([true, false]);
    bench.set(dut.port.request.data, { write: false, index: 3, data: 2 });
    expect([bench.get(dut.kicks), bench.get(dut.readsTable)]).toEqual([false, true]);
    await bench.tick();
    bench.set(dut.level, 0x5a);
    bench.expect(dut.port.readData, 0x5a0000);
  }));

test('the port reaches one copy while the hardware uses another, and a lock stops only copied registers', () =>
  testModule(new Device(), async (bench, dut) => {
    await access(bench, 0x10, 100);
    bench.set(dut.onPort, 1);
    await access(bench, 0x10, 200);
    bench.set(dut.isLocked, true);
    await access(bench, 0x10, 300);
    await access(bench, 0x0, 0x700);
    expect(await access(bench, 0x10)).toBe(200);
    bench.expect(dut.size, 100);
    bench.expect(dut.gain, 7);
    bench.set(dut.inUse, 1);
    bench.expect(dut.size, 200);
  }));
