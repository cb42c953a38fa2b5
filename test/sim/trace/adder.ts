import { InputError, register } from '../../../dsl/layout/index.js';
import type { Device } from '../../../sim/trace/index.js';

const [STATUS, MASK, ADDRESS, OP_ENABLE] = [0x0, 0x4, 0x100, 0x104];

/** A toy accelerator: each enabled job adds 1 to four bytes, and raises ADD_0 and ADD_1 in turn. */
export const adder: Device = {
  programming: {
    registers: {
      GLB: { base: 0, registers: { STATUS: register(0, {}), MASK: register(4, {}) } },
      ADD: { base: 0x100, registers: { D_ADDRESS: register(0, {}), D_OP_ENABLE: register(4, {}) } },
    },
    interrupts: { status: 'GLB.STATUS', bits: { ADD_0: 0, ADD_1: 31 } },
    enableRegister: 'D_OP_ENABLE',
  },
  create({ primary }) {
    const words = { [STATUS]: 0, [MASK]: 0, [ADDRESS]: 0 };
    const jobs: bigint[] = [];
    let done = 0;
    return {
      write(address, value) {
        if (address === OP_ENABLE) jobs.push(BigInt(words[ADDRESS]));
        else words[address] = address === STATUS ? words[STATUS] & ~value : value;
      },
      read: (address) => (address === OP_ENABLE ? jobs.length : words[address]),
      get interrupt() {
        return (words[STATUS] & ~words[MASK]) !== 0;
      },
      advance() {
        const job = jobs.shift();
        if (job === undefined) return false;
        if (job % 4n) throw new InputError('ADD.D_ADDRESS must be a multiple of 4');
        primary.write(
          job,
          primary.read(job, 4).map((byte) => byte + 1),
        );
        words[STATUS] |= done++ % 2 ? 1 << 31 : 1;
        return true;
      },
      describeStall: () => 'ADD is not enabled',
      describeOutput: () => undefined,
    };
  },
};
