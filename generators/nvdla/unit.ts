import type { SocPins } from '../../sim/soc/pins.js';
import { defineUnit } from '../../sim/unit.js';
import { fixedWorkloads, randomWorkload } from './driver/index.js';
import { createModel, programmingModel } from './model/index.js';
import { readNvidiaSpec, resolveNvidiaName } from './nvidia-spec.js';
import { TIMED_REGISTERS } from './registers/index.js';
import { BUS_PINS, Nvdla } from './rtl/nvdla.js';
import { busesOf, nvdlaSchema } from './spec.js';
import type { NvdlaSpec } from './spec.js';

const HELD_LOW = [
  'test_mode',
  'global_clk_ovr_on',
  'tmc2slcg_disable_clock_gating',
  ...['c', 'ma', 'mb', 'p', 'o', 'a'].map((partition) => `nvdla_pwrbus_ram_${partition}_pd`),
];

function pins(spec: NvdlaSpec): SocPins {
  const buses = busesOf(spec).map(
    ({ memory, maxBurst, latency }) => [memory, { prefix: BUS_PINS[memory], longestBurst: maxBurst, latency }] as const,
  );
  return {
    clocks: { core: 'dla_core_clk', host: 'dla_csb_clk' },
    reset: { pin: 'dla_reset_rstn', activeLow: true },
    tieOffs: { ...Object.fromEntries(HELD_LOW.map((pin) => [pin, 0])), direct_reset_: 1 },
    testReset: { mode: 'test_mode', pin: 'direct_reset_' },
    csb: {
      valid: 'csb2nvdla_valid',
      ready: 'csb2nvdla_ready',
      address: 'csb2nvdla_addr',
      writeData: 'csb2nvdla_wdat',
      write: 'csb2nvdla_write',
      nonPosted: 'csb2nvdla_nposted',
      readValid: 'nvdla2csb_valid',
      readData: 'nvdla2csb_data',
      writeComplete: 'nvdla2csb_wr_complete',
    },
    memories: Object.fromEntries(buses),
    interrupt: 'dla_intr',
  };
}

export default defineUnit<NvdlaSpec>({
  name: 'nvdla',
  description: "A drop-in replacement for NVIDIA's Deep Learning Accelerator",
  schema: nvdlaSchema,
  specFormats: { '.spec': readNvidiaSpec },
  resolveAlias: resolveNvidiaName,
  hardware: (spec, { target }) => new Nvdla({ spec, target }),
  partitions: ['c', 'm', 'a', 'p', 'o'].map((letter) => `NV_NVDLA_partition_${letter}`),
  pins,
  modelSource: new URL('./model/index.js', import.meta.url),
  programmingModel,
  createModel,
  workloads: fixedWorkloads,
  randomWorkload: (spec, random) => randomWorkload(spec, random),
  timedRegisters: TIMED_REGISTERS,
});
