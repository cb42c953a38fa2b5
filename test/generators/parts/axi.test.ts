import { describe, expect, test } from 'vitest';
import { elaborate } from '../../../dsl/index.js';
import { AxiReader } from '../../../generators/parts/axi/index.js';
import readerUnit, { AxiReaders } from '../../../generators/parts/units/axi-reader.js';
import writerUnit, { AxiWriters } from '../../../generators/parts/units/axi-writer.js';
import { testModule } from '../../../sim/index.js';
import { AXI_SHAPES, runWorkloads } from './stream-units.js';

describe.each([readerUnit, writerUnit])('$name', (unit) => {
  test.each(AXI_SHAPES)('$wordBits-bit words on $dataBits bits, in bursts of $maxBurst', (shape) =>
    runWorkloads(unit, shape, { stall: 40, seed: shape.latency }),
  );
});

const spec = readerUnit.schema.parse({ engines: 2, wordBits: 64, dataBits: 64, maxBurst: 8, latency: 10 });
const burstsOf = (transfers) => transfers.map(({ value }) => [Number(value.addr), Number(value.len) + 1]);

test('a run is cut only at multiples of the longest burst', async () => {
  await testModule(new AxiReaders(spec), async (bench, dut) => {
    bench.attachMemory(dut.axi);
    const requests = bench.monitor(dut.axi.ar);
    await Promise.all([bench.send(dut.runs[0], [{ address: 509, lastWord: 12 }]), bench.receive(dut.words[0], 13)]);
    expect(burstsOf(requests)).toEqual([
      [4072, 3],
      [4096, 8],
      [4160, 2],
    ]);
  });
});

test('the beats of a burst follow each other, however slowly its words come', async () => {
  await testModule(new AxiWriters(spec), async (bench, dut) => {
    bench.attachMemory(dut.axi);
    const beats = bench.monitor(dut.axi.w);
    await bench.send(dut.runs[1], [{ address: 0, lastWord: 7 }]);
    await bench.send(dut.words[1], [0, 1, 2, 3, 4, 5, 6, 7], { stall: 80 });
    await bench.until(dut.isIdle[1]);
    expect(beats.map(({ cycle }) => cycle - beats[0].cycle)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });
});

test('a writer offers its address and its data without waiting for either to be taken', async () => {
  await testModule(new AxiWriters(spec), async (bench, dut) => {
    await Promise.all([bench.send(dut.runs[0], [{ address: 2, lastWord: 0 }]), bench.send(dut.words[0], [7])]);
    await bench.tick(5);
    expect([bench.get(dut.axi.aw.valid), bench.get(dut.axi.w.valid)]).toEqual([true, true]);
  });
});

test('the pins bear their usual names', () => {
  const names = elaborate(new AxiWriters(spec)).ports.map(({ name }) => name);
  expect(
    names
      .filter((name) => name.startsWith('axi_'))
      .join(' ')
      .replaceAll('axi_', ''),
  ).toBe('awvalid awready awid awlen awaddr wvalid wready wdata wstrb wlast bvalid bready bid');
});

test.each([
  [{ bus: { ...spec, dataBits: 48 } }, 'dataBits must be a power of two from 32 to 512, but is 48'],
  [{ bus: { ...spec, maxBurst: 32 } }, 'maxBurst must be a power of two from 1 to 16, but is 32'],
  [{ bus: { ...spec, addressBits: 16 } }, 'addressBits must be from 32 to 64, but is 16'],
  [{ wordBits: 24 }, 'wordBits must be a power of two from 8 to 4096, but is 24'],
  [{ bufferBeats: 7 }, 'bufferBeats is 7, but must hold a burst of 8'],
])('bad parameters are refused: %#', (change, message) => {
  const params = { bus: spec, wordBits: 64, lengthBits: 8, bufferBeats: 16, ...change };
  expect(() => elaborate(new AxiReader(params))).toThrow(message);
});
