/** What the coded fields hold. */

/** `S_STATUS.STATUS_n` */
export const GroupStatus = { idle: 0, running: 1, pending: 2 } as const;
/** `*_RAM_TYPE` */
export const RamType = { secondary: 0, primary: 1 } as const;
/** `*_PRECISION`, `INPUT_DATA`, `INPUT_DATA_TYPE` */
export const Precision = { int8: 0, int16: 1, fp16: 2 } as const;

/** `CONV_MODE` */
export const ConvolutionMode = { direct: 0, winograd: 1 } as const;
/** `DATAIN_FORMAT` */
export const InputFormat = { feature: 0, pixel: 1 } as const;
/** `WEIGHT_FORMAT` */
export const WeightFormat = { plain: 0, compressed: 1 } as const;
/** `MEAN_FORMAT`: what the converter subtracts from a pixel's channel. */
export const MeanFormat = { offset: 0, perChannel: 1 } as const;

/** `FLYING_MODE` of SDP and SDP_RDMA */
export const SdpInput = { memory: 0, convolution: 1 } as const;
/** `OUTPUT_DST` */
export const SdpOutput = { memory: 0, pdp: 1 } as const;
/** `*_ALU_ALGO`. Only EW has `equal`. */
export const AluAlgorithm = { max: 0, min: 1, sum: 2, equal: 3 } as const;
/** `*_ALU_SRC`, `*_MUL_SRC` */
export const OperandSource = { register: 0, memory: 1 } as const;
/** SDP's stages, and how the fields of their operand streams in SDP_RDMA begin. */
export const OPERAND_STREAMS = { BS: 'BRDMA', BN: 'NRDMA', EW: 'ERDMA' } as const;
export type StageName = keyof typeof OPERAND_STREAMS;
/** `*RDMA_DATA_USE` */
export const OperandUse = { multiplier: 0, alu: 1, both: 2 } as const;
/** `*RDMA_DATA_SIZE` */
export const OperandSize = { oneByte: 0, twoBytes: 1 } as const;
/** `*RDMA_DATA_MODE` */
export const OperandMode = { perKernel: 0, perElement: 1 } as const;

/** `LUT_TABLE_ID` and `LUT_*_PRIORITY` */
export const LutTable = { le: 0, lo: 1 } as const;
/** `LUT_ACCESS_TYPE` */
export const LutAccess = { read: 0, write: 1 } as const;
/** `LUT_LE_FUNCTION` */
export const LeFunction = { exponent: 0, linear: 1 } as const;
/** A table has one entry more than it has intervals. */
export const LUT_INTERVALS = { le: 64, lo: 256 } as const;
/** The least and the most that each index setting may be, for int8. */
export const LUT_INDEX_RANGES = {
  SDP: { LUT_LE_INDEX_SELECT: [-6, 25], LUT_LO_INDEX_SELECT: [-8, 23], LUT_LE_INDEX_OFFSET: [-64, 31] },
  CDP: { LUT_LE_INDEX_SELECT: [-6, 15], LUT_LO_INDEX_SELECT: [-8, 13], LUT_LE_INDEX_OFFSET: [-64, 20] },
} as const;

/** The same, where a unit or a precision has ranges of its own. */
export function lutIndexRanges(
  unit: 'SDP' | 'CDP',
  precision: keyof typeof Precision,
): Record<keyof (typeof LUT_INDEX_RANGES)['SDP'], readonly [least: number, most: number]> {
  if (precision === 'fp16') {
    return { LUT_LE_INDEX_SELECT: [-128, 121], LUT_LO_INDEX_SELECT: [-128, 119], LUT_LE_INDEX_OFFSET: [-126, 127] };
  }
  return unit === 'CDP' && precision === 'int16'
    ? { LUT_LE_INDEX_SELECT: [-6, 31], LUT_LO_INDEX_SELECT: [-8, 29], LUT_LE_INDEX_OFFSET: [-64, 36] }
    : LUT_INDEX_RANGES[unit];
}

/** `FLYING_MODE` of PDP and PDP_RDMA, whose sense is the opposite of SDP's. */
export const PdpInput = { sdp: 0, memory: 1 } as const;
/** `POOLING_METHOD` */
export const PoolingMethod = { average: 0, max: 1, min: 2 } as const;

/** `NORMALZ_LEN` indexes this: the channels whose squares CDP adds up. */
export const NORMALISATION_LENGTHS = [3, 5, 7, 9] as const;

/** `RUBIK_MODE` */
export const RubikMode = { contract: 0, split: 1, merge: 2 } as const;
