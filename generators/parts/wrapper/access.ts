/** What the APB and AXI4-Lite ports share: one access at a time to an accelerator's register port. */

import { Bool, input, Module, output, reg, stateMachine, Struct, UInt, when } from '../../../dsl/index.js';

/** The accelerator releases its own reset, and may take a cycle or two longer over it. */
const WAKING_CYCLES = 4;

export interface RegisterWindow {
  /** Of a byte address. */
  readonly addressBits: number;
  /** The byte address of the last register. */
  readonly lastAddress: number;
}

/** The host's end of CSB. `address` counts words, and every write is non-posted. */
export interface CsbHostPort {
  readonly valid: Bool;
  readonly ready: Bool;
  readonly address: UInt;
  readonly write: Bool;
  readonly writeData: UInt;
  readonly readValid: Bool;
  readonly readData: UInt;
  readonly writeComplete: Bool;
}

export function csbHostPort({ addressBits }: RegisterWindow): CsbHostPort {
  return {
    valid: output(Bool),
    ready: input(Bool),
    address: output(UInt(addressBits - 2)),
    write: output(Bool),
    writeData: output(UInt(32)),
    readValid: input(Bool),
    readData: input(UInt(32)),
    writeComplete: input(Bool),
  };
}

/**
 * Makes the access that `request` holds, and raises `isDone` for one cycle once it has taken effect. `request` must
 * hold still until then, and `answer` does until the next one. Registers have side effects, so none is ever read,
 * changed and written back: an unaligned access or a partial write is refused. A write with no strobe and any access
 * past the last register succeed without reaching the accelerator. Whatever does not reach it reads 0.
 */
export class RegisterAccess extends Module<RegisterWindow> {
  request = input(
    Struct({ valid: Bool, write: Bool, address: UInt(this.params.addressBits), data: UInt(32), strobes: UInt(4) }),
  );
  isDone = output(Bool);
  answer = output(Struct({ data: UInt(32), isRefused: Bool }));
  csb = csbHostPort(this.params);

  build(): void {
    const { csb } = this;
    const { valid, write, address, data, strobes } = this.request;
    const waking = reg(UInt(WAKING_CYCLES), { reset: 0 });
    waking.set(waking.shl(1).or(1).truncate(WAKING_CYCLES));
    const isAwake = waking.bit(WAKING_CYCLES - 1);
    const isUnaligned = address.bits(1, 0).anySet();
    const isEmpty = write.and(strobes.isZero());
    const isPartial = write.and(strobes.anySet(), strobes.allSet().not());
    const isIllegal = isUnaligned.or(isPartial);
    const staysHere = isIllegal.or(isEmpty, address.gt(this.params.lastAddress));
    const isAnswered = csb.readValid.or(csb.writeComplete);

    const word = reg(UInt(32), { reset: 0 });
    const isRefused = reg(Bool, { reset: false });
    const state = stateMachine({
      idle: (goto) => {
        when(valid.and(isAwake), () => {
          word.set(0);
          isRefused.set(isIllegal);
          when(staysHere, () => goto('done')).otherwise(() => goto('asking'));
        });
      },
      // An answer may come in the very cycle of the request.
      asking: (goto) => void when(isAnswered, () => goto('done')).elseWhen(csb.ready, () => goto('waiting')),
      waiting: (goto) => void when(isAnswered, () => goto('done')),
      done: (goto) => goto('idle'),
    });
    when(csb.readValid, () => word.set(csb.readData));

    csb.valid.set(state.eq('asking'));
    csb.address.set(address.shr(2));
    csb.write.set(write);
    csb.writeData.set(data);
    this.isDone.set(state.eq('done'));
    this.answer.set({ data: word, isRefused });
  }
}
