/** Turns a normalisation into the registers of CDP and CDP_RDMA. */

import { NORMALISATION_LENGTHS, Precision } from '../registers/index.js';
import { ensure, nanFields, placeFields, sizeFields } from './job.js';
import type { Fields, Job } from './job.js';
import { UNCHANGED } from './layers.js';
import type { Cube, NormalisationLayer } from './layers.js';
import { checkTable } from './tables.js';

export function cdpJob(source: Cube, layer: NormalisationLayer, destination: Cube): Job {
  const { inputConverter: input = UNCHANGED, length, table, multiply, converter: output = UNCHANGED } = layer;
  const { precision } = source;
  checkTable(table, precision);
  if (precision === 'int8') {
    // The registers would take more bits, and the hardware drop them.
    ensure(input.offset >= -128 && input.offset < 128, `CDP's input offset is ${input.offset}, but has 8 bits`);
    ensure(
      output.offset >= -(2 ** 24) && output.offset < 2 ** 24,
      `CDP's output offset is ${output.offset}, but has 25 bits`,
    );
  }
  const rdma = { ...sizeFields(source), ...placeFields('SRC_', source.region), INPUT_DATA: Precision[precision] };
  const cdp: Fields<'CDP'> = {
    ...placeFields('DST_', destination.region),
    ...nanFields(precision, layer.nanToZero),
    INPUT_DATA_TYPE: Precision[precision],
    SQSUM_BYPASS: length === undefined,
    NORMALZ_LEN: length && NORMALISATION_LENGTHS.indexOf(length),
    MUL_BYPASS: !multiply,
    DATIN_OFFSET: input.offset,
    DATIN_SCALE: input.scale,
    DATIN_SHIFTER: input.shift,
    DATOUT_OFFSET: output.offset,
    DATOUT_SCALE: output.scale,
    DATOUT_SHIFTER: output.shift,
  };
  return {
    CDP_RDMA: { fields: rdma, reads: [source.region] },
    CDP: { fields: cdp, writes: destination.region, table },
  };
}
