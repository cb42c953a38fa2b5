/** NVDLA's golden model. */

import type { DeviceModel, Memories } from '../../../sim/trace/device.js';
import type { NvdlaSpec } from '../parameters.js';
import { NvdlaModel } from './device.js';

export { programmingModel } from '../registers/index.js';

export function createModel(spec: NvdlaSpec, memories: Memories): DeviceModel {
  return new NvdlaModel(spec, memories);
}
