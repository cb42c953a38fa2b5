/** Random layers for a `BackEnd`, and what it must deliver. */

import { range } from '../../../../dsl/index.js';
import { Precision } from '../../../../generators/nvdla/registers/index.js';
import { sdpLanes } from '../../../../generators/nvdla/rtl/links.js';
import type { Random } from '../../../../sim/index.js';
import { floatResult, integerResult, laneFactors } from './reference.js';

export const SPECS = {
  'int16 alone': { int16: true, bsThroughput: 8 },
  'fp16 alone': { fp16: true },
  'Winograd alone': { winograd: true, macChannels: 16, macKernels: 16, bsThroughput: 2 },
  everything: { int16: true, fp16: true, winograd: true, macChannels: 32, bsThroughput: 4 },
};
const WORD = { enable: 2, mode: 3, clip: 11 };

/** Each layer draws from one range, so that sums cancel, tie, saturate, vanish in alignment or meet NaNs. */
function elementSource(random: Random, precision: string): () => number {
  if (precision !== 'fp16') {
    const limit = precision === 'int8' ? 128 : 32768;
    return random.pick([() => random.int(-limit, limit - 1), () => random.pick([-limit, -limit, limit - 1, -1])]);
  }
  const [least, most] = random.pick([
    [0, 30],
    [0, 30],
    [0, 2],
    [12, 19],
    [15, 15],
    [28, 30],
  ]);
  const [zeros, specials] = [random.pick([0, 0.3, 0.7]), random.pick([0, 0, 0.01])];
  const fractions = random.pick([() => random.int(0, 1023), () => random.pick([0, 0, 1, 512])]);
  const size = () => (random.chance(specials) ? 31 : random.int(least, most)) * 1024 + fractions();
  return () => (random.chance(zeros) ? 0 : size()) - (random.chance() ? 32768 : 0);
}

/** A large product that comes first and is taken back last leaves each rounding of the running sum in plain view. */
function surround(taps, random: Random) {
  const large = random.int(18, 30) * 1024;
  const inFirstLane = (chunks: number[][], value: number) =>
    chunks.map((chunk) => chunk.map((_, lane) => (lane === 0 ? value : 0)));
  const [first, last] = [large, large - 32768].map((feature) => ({
    weights: inFirstLane(taps[0].weights, large),
    features: inFirstLane(taps[0].features, feature),
    keepsWeights: false,
  }));
  taps[0].keepsWeights = false;
  taps.unshift(first);
  taps.push(last);
}

function drawLayer(spec, random: Random) {
  const precision = random.pick(['int8', 'int16', 'fp16', 'fp16'].filter((name) => name === 'int8' || spec[name]));
  const bytes = precision === 'int8' ? 1 : 2;
  const element = elementSource(random, precision);
  const chunks = (count: number) => range(count).map(() => range(spec.macChannels).map(element));
  const [kernels, slots] = [random.int(1, spec.macKernels / bytes), random.int(1, 4)];
  const taps = range(random.size(1, 8)).map(() => ({
    weights: chunks(kernels),
    features: chunks(slots),
    // Taps that keep their weights can follow each other as closely as the accumulator allows.
    keepsWeights: random.chance(),
  }));
  taps.forEach((tap, i) => i > 0 && tap.keepsWeights && (tap.weights = taps[i - 1].weights));
  if (precision === 'fp16' && random.chance(0.4)) surround(taps, random);
  const isWinograd = spec.winograd && random.chance();
  return { precision, bytes, kernels, slots, taps, isWinograd, shift: random.pick([0, random.int(0, 31)]) };
}

function expectedItems(spec, { precision, bytes, kernels, slots, taps, isWinograd, shift }): bigint[][] {
  const channels = spec.atomBytes / bytes;
  const lanes = Math.min(sdpLanes(spec), channels);
  return range(slots).flatMap((slot) =>
    laneFactors(spec.macChannels, isWinograd).flatMap((factors) => {
      const results = range(kernels).map((kernel) => {
        const passes = taps.map(({ weights, features }) => ({ weights: weights[kernel], features: features[slot] }));
        return precision === 'fp16' ? floatResult(passes, factors) : integerResult(passes, factors, shift);
      });
      return range((Math.ceil(kernels / channels) * channels) / lanes).map((item) =>
        range(sdpLanes(spec)).map((lane) => (lane < lanes && results[item * lanes + lane]) || 0n),
      );
    }),
  );
}

async function pulse(bench, flow, data) {
  bench.set(flow, { valid: true, data });
  await bench.tick();
  bench.set(flow.valid, false);
}

async function enable(bench, port, group: number, writes: [number, number][]) {
  for (const [index, data] of [[1, group], ...writes, [WORD.enable, 1]]) {
    await pulse(bench, port.request, { write: true, index, data });
  }
  await bench.tick(3);
}

async function feed(bench, dut, { bytes, kernels, slots, taps }) {
  const perHalf = dut.params.spec.macKernels / bytes / 2;
  for (const [i, { weights, features, keepsWeights }] of taps.entries()) {
    for (const kernel of i > 0 && keepsWeights ? [] : range(kernels)) {
      await pulse(bench, dut.weights[Number(kernel >= perHalf)], { kernel: kernel % perHalf, values: weights[kernel] });
    }
    for (const slot of range(slots)) {
      const delivers = i === taps.length - 1;
      const ends = { delivers, endsLayer: delivers && slot === slots - 1 };
      bench.set(dut.features, features[slot]);
      await pulse(bench, dut.steps, { startsTap: slot === 0, isFirstTap: i === 0, ...ends, lastKernel: kernels - 1 });
    }
    if (slots === 1) await bench.tick();
  }
  bench.set(dut.layerDone, true);
  await bench.tick();
  bench.set(dut.layerDone, false);
}

export async function playLayers(bench, dut, layers: number) {
  const { spec } = dut.params;
  for (const count of range(layers)) {
    const layer = drawLayer(spec, bench.random);
    const mode: [number, number] = [WORD.mode, (Precision[layer.precision] << 12) | Number(layer.isWinograd)];
    await Promise.all(range(2).map((half) => enable(bench, dut.registers[half], count % 2, [mode])));
    await feed(bench, dut, layer);
    // Software may enable the accumulator after the sums have come.
    await bench.tick(bench.random.int(1, 8));
    const delivered = bench.expectItems(dut.out, expectedItems(spec, layer));
    const isDone = bench.until(dut.isDone);
    await enable(bench, dut.registers[2], count % 2, [mode, [WORD.clip, layer.shift]]);
    await Promise.all([delivered, isDone]);
  }
}
