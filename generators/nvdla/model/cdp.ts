/** CDP, the channel processor, with CDP_RDMA. */

import type { Table } from '../operations.js';
import { NORMALISATION_LENGTHS, prefixed } from '../registers/index.js';
import { convertToBytes, wrap } from './arithmetic.js';
import type { Context } from './context.js';
import { convertInput, normalise } from './normalise.js';
import { checkInt8 } from './settings.js';
import type { Settings } from './settings.js';
import { locateCube, placeFields } from './streams.js';
import { lookupCounters } from './table-store.js';

export function runCdp(context: Context, cdp: Settings<'CDP'>, rdma: Settings<'CDP_RDMA'>): void {
  const { spec, traffic, tables, readyAt } = context;
  const { fields } = cdp;
  checkInt8(rdma.cite('INPUT_DATA'), cdp.cite('INPUT_DATA_TYPE'));
  const size = { width: rdma.fields.WIDTH + 1, height: rdma.fields.HEIGHT + 1, channels: rdma.fields.CHANNEL + 1 };
  const table = tables.CDP.tableFor(cdp, { le: boundsOf(cdp, 'LE'), lo: boundsOf(cdp, 'LO') }, readyAt);
  const input = traffic.readCube(locateCube(spec, rdma, placeFields('SRC'), size), size);

  const inputConverter = {
    offset: wrap(fields.DATIN_OFFSET, 8),
    scale: fields.DATIN_SCALE,
    shift: fields.DATIN_SHIFTER,
  };
  const { scaled, counts } = normalise(convertInput(input, inputConverter, size.channels), {
    length: fields.SQSUM_BYPASS ? undefined : NORMALISATION_LENGTHS[fields.NORMALZ_LEN],
    table,
    multiply: !fields.MUL_BYPASS,
  });
  tables.CDP.checkWritten('CDP', table, counts);
  const { output, saturated } = convertToBytes(scaled, {
    offset: wrap(fields.DATOUT_OFFSET, 25),
    scale: fields.DATOUT_SCALE,
    shift: fields.DATOUT_SHIFTER,
  });

  traffic.writeCube('CDP', locateCube(spec, cdp, placeFields('DST'), size), output);
  cdp.results.OUT_SATURATION = saturated;
  if (fields.LUT_EN) Object.assign(cdp.results, prefixed('PERF_', lookupCounters(counts)));
}

function boundsOf(cdp: Settings<'CDP'>, table: 'LE' | 'LO'): Pick<Table, 'start' | 'end'> {
  const [start, end] = (['START', 'END'] as const).map(
    (bound) => cdp.fields[`LUT_${table}_${bound}_HIGH`] * 2 ** 32 + cdp.fields[`LUT_${table}_${bound}_LOW`],
  );
  const rule = `a table's start must fit 22 signed bits, and is ${start}`;
  cdp.check(start === wrap(start, 22), rule, `LUT_${table}_START_HIGH`, `LUT_${table}_START_LOW`);
  return { start, end };
}
