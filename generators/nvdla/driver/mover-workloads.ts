/** The fixed workloads of BDMA and Rubik. */

import type { Tensor } from '../operations.js';
import { asElements, bytesIn, channelsInAtom, precisionsOf } from '../precisions.js';
import type { Workload } from './samples.js';
import { sliceRows } from './slices.js';

export const MOVER_WORKLOADS: Readonly<Record<string, Workload>> = {
  copies: {
    needs: (spec) => spec.bdma,
    build(program, samples) {
      const [input, output] = [program.load(samples.tensor(9, 4)), samples.scattered];
      const [whole, rows] = program.copyAll([
        { source: input, output },
        { source: sliceRows(input, 1, 2), output },
      ]);
      return [program.copy(input), program.copy(rows, output), program.copy(whole)];
    },
  },
  rearrangements: {
    needs: (spec) => spec.rubik,
    build: (program, samples) =>
      precisionsOf(samples.spec).flatMap((precision) => {
        const { spec, scattered } = samples;
        const tensor = (width: number, height: number, channels: number): Tensor => {
          const bytes = samples.random.bytes(width * height * channels * bytesIn(precision));
          return { width, height, channels, data: asElements(precision, bytes) };
        };
        const phases = program.load(tensor(3, 2, 12 * channelsInAtom(spec, precision)));
        const planes = program.split(program.load(tensor(spec.atomBytes + 2, 2, samples.channels)), scattered);
        return [program.contract(phases, { stride: { x: 3, y: 2 }, output: scattered }), program.merge(planes)];
      }),
  },
};
