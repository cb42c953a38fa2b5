import { Bool, readOnly, register, registerBlock } from '../../../dsl/layout/index.js';
import { prefixed, unsigned } from './fields.js';

const [first, second, third, fourth] = [0, 8, 16, 24].map((lsb) => unsigned(lsb, 8, 1));
const mainClients = { BDMA: first, SDP: second, PDP: third, CDP: fourth };

/** MCIF, for the primary bus, and CVIF, for the secondary one: each client's arbitration weight, and the limits. */
export const memoryInterfaceRegisters = registerBlock({
  CFG_RD_WEIGHT_0: register(0x00, prefixed('RD_WEIGHT_', mainClients)),
  CFG_RD_WEIGHT_1: register(
    0x04,
    prefixed('RD_WEIGHT_', { SDP_B: first, SDP_N: second, SDP_E: third, CDMA_DAT: fourth }),
  ),
  CFG_RD_WEIGHT_2: register(0x08, prefixed('RD_WEIGHT_', { CDMA_WT: first, RBK: second, RSV_1: third, RSV_0: fourth })),
  CFG_WR_WEIGHT_0: register(0x0c, prefixed('WR_WEIGHT_', mainClients)),
  CFG_WR_WEIGHT_1: register(0x10, prefixed('WR_WEIGHT_', { RBK: first, RSV_2: second, RSV_1: third, RSV_0: fourth })),
  CFG_OUTSTANDING_CNT: register(0x14, { RD_OS_CNT: unsigned(0, 8, 0xff), WR_OS_CNT: unsigned(8, 8, 0xff) }),
  STATUS: register(0x18, { IDLE: readOnly(8, Bool, 1) }),
});
