import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { type AxiBus, axiMaster, axiPinName, AxiReader, AxiWriter, Bool, Module, output } from '../../../index.js';
import { readBufferBeats, shareReads, shareWrites, sink, testModule, WordRun, writesInFlight } from '../../../index.js';

class Copy extends Module<{ bus: AxiBus }> {
  engine = { bus: this.params.bus, wordBits: 64, lengthBits: 16 };
  from = sink(WordRun(this.engine));
  to = sink(WordRun(this.engine));
  isIdle = output(Bool);
  axi = axiMaster(this.params.bus);

  build(): void {
    const { bus } = this.params;
    const reader = new AxiReader({ ...this.engine, bufferBeats: readBufferBeats(bus, 64) });
    const writer = new AxiWriter({ ...this.engine, maxInFlight: writesInFlight(64) });
    this.from.to(reader.runs);
    this.to.to(writer.runs);
    reader.words.to(writer.words);
    this.isIdle.set(writer.isIdle);
    shareReads(bus, [reader], this.axi);
    shareWrites(bus, [writer], this.axi);
  }

  override pinName(name: string): string {
    return axiPinName(name); // axi_araddr for axi_ar_data_addr
  }
}

test("the manual's example copies words to another alignment", async () => {
  const manual = readFileSync(new URL('../../../docs/parts-streams.md', import.meta.url), 'utf8');
  expect(readFileSync(new URL(import.meta.url), 'utf8')).toContain(/```ts\n(.*?)```/s.exec(manual)[1]);

  await testModule(new Copy({ bus: { dataBits: 256, addressBits: 32, maxBurst: 4 } }), async (bench, dut) => {
    const { memory } = bench.attachMemory('axi', { stall: 30 });
    const bytes = bench.random.bytes(800);
    memory.load(8n, bytes);
    await Promise.all([
      bench.send(dut.from, [{ address: 1, lastWord: 99 }]),
      bench.send(dut.to, [{ address: 502, lastWord: 99 }]),
    ]);
    await bench.until(dut.isIdle);
    expect(memory.read(502n * 8n - 1n, 802)).toEqual(Uint8Array.of(0, ...bytes, 0));
  });
});
