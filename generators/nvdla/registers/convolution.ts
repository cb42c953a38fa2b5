/** Fields that several units of the convolution pipeline hold, and that must agree between them. */

import { flag, precision, size, unsigned } from './fields.js';

export const mode = { CONV_MODE: unsigned(0, 1), PROC_PRECISION: precision(12) };

export const modeAndReuse = {
  ...mode,
  IN_PRECISION: precision(8),
  DATA_REUSE: flag(16),
  WEIGHT_REUSE: flag(20),
  SKIP_DATA_RLS: flag(24),
  SKIP_WEIGHT_RLS: flag(28),
};

export const extendedInputSize = { DATAIN_WIDTH_EXT: size(0), DATAIN_HEIGHT_EXT: size(16) };
export const outputSize = { DATAOUT_WIDTH: size(0), DATAOUT_HEIGHT: size(16) };
export const banks = { DATA_BANK: unsigned(0, 5), WEIGHT_BANK: unsigned(16, 5) };
export const packing = { LINE_PACKED: flag(0), SURF_PACKED: flag(16) };
export const batches = { BATCHES: unsigned(0, 5) };
