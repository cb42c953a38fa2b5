/** CDP, the channel processor, with CDP_RDMA. */

import { FP32 } from '../floats.js';
import type { Normalisation, Table, Tensor } from '../operations.js';
import type { PrecisionName } from '../precisions.js';
import { NORMALISATION_LENGTHS, prefixed } from '../registers/index.js';
import { wrap } from './arithmetic.js';
import type { Context } from './context.js';
import { screen } from './float.js';
import { normaliseFloats } from './float-normalise.js';
import { normalise } from './normalise.js';
import type { Normalised } from './normalise.js';
import { agreedPrecision, floatIn } from './settings.js';
import type { Settings } from './settings.js';
import { locateCube, placeFields } from './streams.js';
import { lookupCounters } from './table-store.js';

export function runCdp(context: Context, cdp: Settings<'CDP'>, rdma: Settings<'CDP_RDMA'>): void {
  const { spec, traffic, tables, readyAt } = context;
  const { fields } = cdp;
  const precision = agreedPrecision(spec, rdma.cite('INPUT_DATA'), cdp.cite('INPUT_DATA_TYPE'));
  const size = { width: rdma.fields.WIDTH + 1, height: rdma.fields.HEIGHT + 1, channels: rdma.fields.CHANNEL + 1 };
  const bounds = { le: boundsOf(cdp, 'LE', precision), lo: boundsOf(cdp, 'LO', precision) };
  const [inputBits, outputBits] = precision === 'int8' ? [8, 25] : [16, 32];
  const layer: Normalisation = {
    inputConverter: {
      offset: wrap(fields.DATIN_OFFSET, inputBits),
      scale: fields.DATIN_SCALE,
      shift: fields.DATIN_SHIFTER,
    },
    length: fields.SQSUM_BYPASS ? undefined : NORMALISATION_LENGTHS[fields.NORMALZ_LEN],
    table: tables.CDP.tableFor(cdp, bounds, precision, readyAt),
    multiply: !fields.MUL_BYPASS,
    converter: {
      offset: wrap(fields.DATOUT_OFFSET, outputBits),
      scale: fields.DATOUT_SCALE,
      shift: fields.DATOUT_SHIFTER,
    },
  };
  const compute = (input: Tensor): Normalised => {
    if (spec.fp16 && input.data instanceof Uint16Array) {
      const { nans, infinities } = screen(input.data, fields.NAN_TO_ZERO);
      const result = normaliseFloats(input, layer, size.channels);
      const NAN_OUTPUT_NUM = screen(result.output.data as Uint16Array).nans;
      Object.assign(cdp.results, { NAN_INPUT_NUM: nans, INF_INPUT_NUM: infinities, NAN_OUTPUT_NUM });
      return result;
    }
    return normalise(input, layer, size.channels);
  };

  const source = locateCube(spec, rdma, placeFields('SRC'), size, { precision });
  const { output, saturated, counts } = compute(traffic.readCube(source, size, precision));
  tables.CDP.checkWritten('CDP', layer.table, counts);
  traffic.writeCube('CDP', locateCube(spec, cdp, placeFields('DST'), size, { precision }), output);
  cdp.results.OUT_SATURATION = saturated;
  if (fields.LUT_EN) Object.assign(cdp.results, prefixed('PERF_', lookupCounters(counts)));
}

function boundsOf(cdp: Settings<'CDP'>, table: 'LE' | 'LO', precision: PrecisionName): Pick<Table, 'start' | 'end'> {
  const [start, end] = (['START', 'END'] as const).map((bound) => {
    const low = cdp.cite(`LUT_${table}_${bound}_LOW`);
    return precision === 'fp16' ? floatIn(low, FP32) : cdp.fields[`LUT_${table}_${bound}_HIGH`] * 2 ** 32 + low.value;
  });
  const rule = `a table's start must fit 22 signed bits, and is ${start}`;
  cdp.check(
    precision !== 'int8' || start === wrap(start, 22),
    rule,
    `LUT_${table}_START_HIGH`,
    `LUT_${table}_START_LOW`,
  );
  return { start, end };
}
