/** NVDLA's floating-point formats. None makes an infinity, and only fp16, the format of memory, has subnormal numbers. */

import { Float } from '../../parts/float/index.js';

export const fp16 = new Float({ exponentBits: 5, fractionBits: 10, rules: 'saturating', subnormals: true });
export const fp17 = new Float({ exponentBits: 6, fractionBits: 10, rules: 'saturating' });
export const fp32 = new Float({ exponentBits: 8, fractionBits: 23, rules: 'saturating' });
