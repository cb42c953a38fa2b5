import { Bits, Bool, Module, output, range, sink } from '../../../dsl/index.js';
import { defineUnit, type SparseMemory, type Testbench } from '../../../sim/index.js';
import { axiPinName, axiWriteMaster, AxiWriter, shareWrites, WordRun, writesInFlight } from '../axi/index.js';
import { type AxiEngineModel, createModel, type Run } from '../model/axi.js';
import { axiSchema, busyCycles, drawWords, engineParams, longRuns, oneWordRuns, randomRuns } from './axi-runs.js';
import type { AxiSpec } from './axi-runs.js';

/** From a burst's last word to `isIdle`, beside the memory's latency and the burst's beats. */
const ADDED_LATENCY = 6;

/** Writers on one bus. */
export class AxiWriters extends Module<AxiSpec> {
  runs = range(this.params.engines).map(() => sink(WordRun(engineParams(this.params))));
  words = range(this.params.engines).map(() => sink(Bits(this.params.wordBits)));
  isIdle = range(this.params.engines).map(() => output(Bool));
  axi = axiWriteMaster(this.params);

  build(): void {
    const params = engineParams(this.params);
    const maxInFlight = writesInFlight(this.params.latency);
    const writers = this.runs.map(() => new AxiWriter({ ...params, maxInFlight }));
    writers.forEach((writer, i) => {
      this.runs[i].to(writer.runs);
      this.words[i].to(writer.words);
      this.isIdle[i].set(writer.isIdle);
    });
    shareWrites(params.bus, writers, this.axi);
  }

  override pinName(name: string): string {
    return axiPinName(name);
  }
}

type Bench = Testbench<AxiWriters>;

function attach(bench: Bench, stall: number): SparseMemory {
  const { axi, params: spec } = bench.dut;
  return bench.attachMemory(axi, { longestBurst: spec.maxBurst, writeLatency: spec.latency, stall }).memory;
}

/** Tells the model of the runs, and returns their words. */
function plan(bench: Bench, model: AxiEngineModel, runs: readonly Run[]): bigint[] {
  return runs.flatMap((run) => {
    const words = drawWords(bench.dut.params, run, bench.random);
    model.write(run.address, words);
    return words;
  });
}

/** Ends as soon as the engine is idle after its last run, by when all must be in memory. */
async function write(bench: Bench, model: AxiEngineModel, engine: number, runs: Run[], stalls = [0, 0]): Promise<void> {
  const { dut } = bench;
  const words = plan(bench, model, runs);
  bench.fork(() => bench.send(dut.words[engine], words, { stall: stalls[1] }));
  await bench.send(dut.runs[engine], runs, { stall: stalls[0] });
  bench.expect(dut.isIdle[engine], false);
  await bench.until(dut.isIdle[engine]);
}

function compare(bench: Bench, model: AxiEngineModel, memory: SparseMemory): void {
  const written = new Map<bigint, number>();
  for (const [base, page] of memory.pages)
    page.written.forEach((isWritten, i) => isWritten && written.set(base + BigInt(i), page.bytes[i]));
  for (const address of new Set([...model.bytes.keys(), ...written.keys()])) {
    const [actual, expected] = [written, model.bytes].map((bytes) => bytes.get(address) ?? 'unwritten');
    if (actual !== expected) bench.check(`the byte at 0x${address.toString(16)}`, actual, expected);
  }
}

async function writeAtFullRate(bench: Bench, model: AxiEngineModel, runs: Run[]): Promise<void> {
  const spec = bench.dut.params;
  const memory = attach(bench, 0);
  await write(bench, model, 0, runs);
  compare(bench, model, memory);
  const lost = bench.cycle - (spec.latency + ADDED_LATENCY + spec.maxBurst + busyCycles(spec, runs));
  bench.check('the cycles lost to bubbles', Math.max(0, lost), 0);
}

export default defineUnit({
  name: 'axi_writer',
  description: 'Engines that write runs of words over one AXI bus',
  schema: axiSchema,
  hardware: (spec) => new AxiWriters(spec),
  modelSource: new URL('../model/axi.js', import.meta.url),
  createModel: (spec) => createModel(spec),
  workloads: (spec) => ({
    one_word_runs: (bench, model) => writeAtFullRate(bench, model, oneWordRuns(spec)),
    long_runs: (bench, model) => writeAtFullRate(bench, model, longRuns(spec)),

    /** Engine 0 gets its last word only when all the others have finished. */
    async stalled_client(bench, model) {
      const { dut, random } = bench;
      const memory = attach(bench, bench.stall);
      const [run] = longRuns(spec);
      const words = plan(bench, model, [run]);
      await Promise.all([bench.send(dut.runs[0], [run]), bench.send(dut.words[0], words.slice(0, -1))]);
      const others = range(spec.engines).slice(1);
      await Promise.all(others.map((engine) => write(bench, model, engine, randomRuns(spec, engine, random))));
      await bench.tick(2 * spec.latency);
      bench.expect(dut.isIdle[0], false);
      await bench.send(dut.words[0], words.slice(-1));
      await bench.until(dut.isIdle[0]);
      compare(bench, model, memory);
    },

    async random_runs(bench, model) {
      const { dut, random } = bench;
      const memory = attach(bench, bench.stall || 30);
      const stalls = (): number[] => range(2).map(() => random.pick([0, 30, 70]));
      await Promise.all(range(spec.engines).map((i) => write(bench, model, i, randomRuns(spec, i, random), stalls())));
      compare(bench, model, memory);
      await Promise.all([bench.expectIdle(dut.axi.aw), bench.expectIdle(dut.axi.w)]);
    },
  }),
});
