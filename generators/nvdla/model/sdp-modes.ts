/** The precisions and features of a pass through SDP, and which of them go together. */

import type { NvdlaSpec } from '../parameters.js';
import { bytesIn, channelsInAtom, workingPrecision } from '../precisions.js';
import type { PrecisionName } from '../precisions.js';
import { SdpInput, SdpOutput } from '../registers/index.js';
import type { SdpUnits } from './sdp.js';
import { agreedFeature, agreedPrecision, check, checkEqual } from './settings.js';
import type { Cited, FieldName, Settings } from './settings.js';

export function checkedPrecisions(
  spec: NvdlaSpec,
  { sdp, rdma }: SdpUnits,
): Record<'input' | 'working' | 'output', PrecisionName> {
  const units: Settings<'SDP' | 'SDP_RDMA'>[] = rdma ? [sdp, rdma] : [sdp];
  const inAll = (field: FieldName<'SDP' | 'SDP_RDMA'>): Cited[] => units.map((unit) => unit.cite(field));
  const working = agreedPrecision(spec, ...inAll('PROC_PRECISION'));
  const output = agreedPrecision(spec, ...inAll('OUT_PRECISION'));
  const isWinograd = agreedFeature(spec.winograd, 'Winograd mode', ...inAll('WINOGRAD')) > 0;
  const isBatched = agreedFeature(spec.batches, 'batches', ...inAll('BATCH_NUMBER')) > 0;
  if (rdma) {
    agreedPrecision(spec, rdma.cite('IN_PRECISION'));
    checkEqual('where the input comes from', sdp.cite('FLYING_MODE'), rdma.cite('FLYING_MODE'));
    for (const size of ['WIDTH', 'HEIGHT', 'CHANNEL'] as const) {
      checkEqual("the cube's size", sdp.cite(size), rdma.cite(size));
    }
  }

  const reads = sdp.fields.FLYING_MODE === SdpInput.memory;
  const writes = sdp.fields.OUTPUT_DST === SdpOutput.memory;
  const route = [sdp.cite('FLYING_MODE'), sdp.cite('OUTPUT_DST')];
  const modeRule = 'with Winograd or batches, SDP takes a convolution and writes to memory';
  check(
    !(isWinograd || isBatched) || (!reads && writes),
    modeRule,
    sdp.cite('WINOGRAD'),
    sdp.cite('BATCH_NUMBER'),
    ...route,
  );

  const inputField = rdma && reads ? rdma.cite('IN_PRECISION') : sdp.cite('PROC_PRECISION');
  const input = agreedPrecision(spec, inputField);
  const ends = [inputField, sdp.cite('OUT_PRECISION')];
  const conversion = `from ${input} to ${output}`;
  check(input === output || [input, output].includes('int16'), `SDP cannot convert ${conversion}`, ...ends);
  if (bytesIn(input) !== bytesIn(output)) {
    check(reads && writes, `SDP converts ${conversion} only from memory to memory`, ...ends, ...route);
    const surfaces = Math.ceil((sdp.fields.CHANNEL + 1) / channelsInAtom(spec, 'int16'));
    const rule = `${conversion}, the 16-bit cube needs an even number of surfaces, not ${surfaces}`;
    sdp.check(surfaces % 2 === 0, rule, 'CHANNEL');
  }
  const expected = workingPrecision(input, output);
  check(working === expected, `${conversion}, SDP must work in ${expected}`, sdp.cite('PROC_PRECISION'), ...ends);
  return { input, working, output };
}
