/** Gathers the units' next register groups into layers. A layer runs as a whole, once all its units are enabled. */

import type { NvdlaSpec } from '../parameters.js';
import { PdpInput, SdpInput, SdpOutput } from '../registers/index.js';
import type { UnitName } from '../registers/index.js';
import { runCdp } from './cdp.js';
import type { Context } from './context.js';
import { runConvolution } from './convolution.js';
import { runPdpFromMemory, runPdpFromSdp } from './pdp.js';
import { runRubik } from './rubik.js';
import { checkSdpStages, runSdp } from './sdp.js';
import { needsSdpRdma } from './sdp-operands.js';
import type { Settings } from './settings.js';

/** Each unit's next layer, where that group is enabled. */
export type Enabled = { readonly [Unit in UnitName]?: Settings<Unit> };
type AllEnabled = Required<Enabled>;

export interface Layer {
  /** As in `convolution, SDP and PDP`. */
  readonly name: string;
  readonly units: readonly UnitName[];
  /** For BDMA, which has no units to enable: when it became ready. */
  readonly launchedAt?: number;
  /** Set if the layer cannot run before another has. */
  readonly waitsFor?: string;
  /** Refuses what can be seen to be wrong before all units are enabled. */
  checkEarly?(): void;
  /** Uses only the settings of `units`. */
  run(context: Context, settings: AllEnabled): void;
}

const CONVOLUTION_UNITS = ['CDMA', 'CSC', 'CMAC_A', 'CMAC_B', 'CACC'] as const;

/** The layers that SDP, PDP, CDP and Rubik are enabled for, whether or not their other units are. */
export function nextLayers(spec: NvdlaSpec, enabled: Enabled): Layer[] {
  const layers: Layer[] = [];
  if (enabled.SDP) layers.push(sdpLayer(spec, enabled.SDP, enabled.PDP));
  if (spec.pdp && enabled.PDP?.fields.FLYING_MODE === PdpInput.memory) {
    const run: Layer['run'] = (context, { PDP, PDP_RDMA }) => runPdpFromMemory(context, PDP, PDP_RDMA);
    layers.push({ name: 'PDP', units: ['PDP_RDMA', 'PDP'], run });
  }
  if (spec.cdp && enabled.CDP) {
    const run: Layer['run'] = (context, { CDP, CDP_RDMA }) => runCdp(context, CDP, CDP_RDMA);
    layers.push({ name: 'CDP', units: ['CDP_RDMA', 'CDP'], run });
  }
  if (spec.rubik && enabled.RBK) {
    layers.push({ name: 'Rubik', units: ['RBK'], run: (context, { RBK }) => runRubik(context, RBK) });
  }
  return layers;
}

function sdpLayer(spec: NvdlaSpec, sdp: Settings<'SDP'>, nextOfPdp?: Settings<'PDP'>): Layer {
  const convolves = sdp.fields.FLYING_MODE === SdpInput.convolution;
  const reads = needsSdpRdma(spec, sdp);
  const pools = sdp.fields.OUTPUT_DST === SdpOutput.pdp;
  const isPdpTaken = pools && nextOfPdp?.fields.FLYING_MODE === PdpInput.memory;
  return {
    name: convolves ? `convolution${pools ? ', SDP and PDP' : ' and SDP'}` : pools ? 'SDP and PDP' : 'SDP',
    units: [
      ...(convolves ? CONVOLUTION_UNITS : []),
      ...(reads ? (['SDP_RDMA'] as const) : []),
      'SDP',
      ...(pools ? (['PDP'] as const) : []),
    ],
    waitsFor: isPdpTaken ? `PDP, whose next layer reads memory (${nextOfPdp.cite('FLYING_MODE').text})` : undefined,
    checkEarly(): void {
      checkSdpStages(spec, sdp);
      sdp.check(spec.pdp || !pools, 'this spec has no PDP', 'OUTPUT_DST');
    },
    run(context, { CDMA, CSC, CMAC_A, CMAC_B, CACC, SDP_RDMA, PDP }): void {
      const pipeline = { cdma: CDMA, csc: CSC, cmacs: [CMAC_A, CMAC_B], cacc: CACC };
      const convolved = convolves ? runConvolution(context, pipeline, sdp) : undefined;
      const output = runSdp(context, { sdp, rdma: reads ? SDP_RDMA : undefined }, convolved);
      if (spec.pdp && output) runPdpFromSdp(context, PDP, sdp, output);
    },
  };
}
