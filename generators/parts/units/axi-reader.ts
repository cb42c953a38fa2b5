import { Bits, Module, range, sink, source } from '../../../dsl/index.js';
import { defineUnit, type Testbench } from '../../../sim/index.js';
import { axiPinName, AxiReader, axiReadMaster, readBufferBeats, shareReads, WordRun } from '../axi/index.js';
import { type AxiEngineModel, createModel, type Run } from '../model/axi.js';
import { axiSchema, busyCycles, drawWords, engineParams, longRuns, oneWordRuns, randomRuns } from './axi-runs.js';
import type { AxiSpec } from './axi-runs.js';

/** From a run to its first word, beside the memory's latency. */
const ADDED_LATENCY = 5;

/** Readers on one bus. */
export class AxiReaders extends Module<AxiSpec> {
  runs = range(this.params.engines).map(() => sink(WordRun(engineParams(this.params))));
  words = range(this.params.engines).map(() => source(Bits(this.params.wordBits)));
  axi = axiReadMaster(this.params);

  build(): void {
    const params = engineParams(this.params);
    const bufferBeats = readBufferBeats(params.bus, this.params.latency);
    const readers = this.runs.map(() => new AxiReader({ ...params, bufferBeats }));
    readers.forEach((reader, i) => {
      this.runs[i].to(reader.runs);
      reader.words.to(this.words[i]);
    });
    shareReads(params.bus, readers, this.axi);
  }

  override pinName(name: string): string {
    return axiPinName(name);
  }
}

type Bench = Testbench<AxiReaders>;

/** Attaches a memory, and puts the same random words in it and in the model wherever the runs will read. */
function prepare(bench: Bench, model: AxiEngineModel, runs: readonly Run[], stall: number): void {
  const { axi, params: spec } = bench.dut;
  const { memory } = bench.attachMemory(axi, { longestBurst: spec.maxBurst, latency: spec.latency, stall });
  for (const run of runs) model.write(run.address, drawWords(spec, run, bench.random));
  for (const [address, byte] of model.bytes) memory.load(address, Uint8Array.of(byte));
}

async function read(bench: Bench, model: AxiEngineModel, engine: number, runs: Run[], stall: number): Promise<void> {
  const words = runs.flatMap((run) => model.read(run));
  await Promise.all([
    bench.send(bench.dut.runs[engine], runs, { stall }),
    bench.expectItems(bench.dut.words[engine], words, { stall }),
  ]);
}

async function readAtFullRate(bench: Bench, model: AxiEngineModel, runs: Run[]): Promise<void> {
  const spec = bench.dut.params;
  prepare(bench, model, runs, 0);
  await read(bench, model, 0, runs, 0);
  const lost = bench.cycle - (spec.latency + ADDED_LATENCY + busyCycles(spec, runs));
  bench.check('the cycles lost to bubbles', Math.max(0, lost), 0);
}

export default defineUnit({
  name: 'axi_reader',
  description: 'Engines that read runs of words over one AXI bus',
  schema: axiSchema,
  hardware: (spec) => new AxiReaders(spec),
  modelSource: new URL('../model/axi.js', import.meta.url),
  createModel: (spec) => createModel(spec),
  workloads: (spec) => ({
    one_word_runs: (bench, model) => readAtFullRate(bench, model, oneWordRuns(spec)),
    long_runs: (bench, model) => readAtFullRate(bench, model, longRuns(spec)),

    /** Engine 0 takes no word until all the others have finished. */
    async stalled_client(bench, model) {
      const { dut, random } = bench;
      const runs = range(spec.engines).map((i) => (i === 0 ? oneWordRuns(spec) : randomRuns(spec, i, random)));
      prepare(bench, model, runs.flat(), bench.stall);
      bench.fork(() => bench.send(dut.runs[0], runs[0]));
      await bench.tick(3 * spec.latency + 50);
      await Promise.all(runs.slice(1).map((own, i) => read(bench, model, i + 1, own, bench.stall)));
      await bench.expectItems(
        dut.words[0],
        runs[0].flatMap((run) => model.read(run)),
      );
    },

    async random_runs(bench, model) {
      const { dut, random } = bench;
      const runs = range(spec.engines).map((engine) => randomRuns(spec, engine, random));
      prepare(bench, model, runs.flat(), bench.stall || 30);
      await Promise.all(runs.map((own, engine) => read(bench, model, engine, own, random.pick([0, 30, 70]))));
      await Promise.all([bench.expectIdle(dut.axi.ar), ...dut.words.map((words) => bench.expectIdle(words))]);
    },
  }),
});
