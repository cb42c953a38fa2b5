/**
 * A toy accelerator that is unlike NVDLA wherever it may be: one clock, a synchronous active-high reset, the fewest AXI
 * pins, and a register port that is not always ready but answers at once. It copies one word, inverted.
 */
import { z } from 'zod';
import {
  Bool,
  clockInput,
  custom,
  input,
  Module,
  output,
  readOnly,
  readWrite,
  reg,
  register,
  SInt,
  stateMachine,
  select,
  UInt,
  Vec,
  when,
} from '../../../../dsl/index.js';
import type { ResolvedSpec } from '../../../../flows/spec/index.js';
import type { Command } from '../../../../sim/trace/index.js';
import { defineUnit } from '../../../../sim/unit.js';

export const [SOURCE, TARGET, ENABLE, STATUS] = [0, 4, 8, 12];

const registers = {
  SOURCE: register(SOURCE, { source: readWrite(0, UInt(32)) }),
  TARGET: register(TARGET, { target: readWrite(0, UInt(32), 0x40) }),
  ENABLE: register(ENABLE, { busy: readOnly(0, Bool) }),
  STATUS: register(STATUS, { done: custom(0, Bool) }),
};

class Inverter extends Module {
  clock = clockInput({ clock: 'ck', reset: 'clear', resetStyle: 'syncHigh' });
  ask = {
    valid: input(Bool),
    ready: output(Bool),
    word: input(UInt(6)),
    data: input(UInt(32)),
    write: input(Bool),
    waits: input(Bool),
  };
  reply = { valid: output(Bool), data: output(UInt(32)), written: output(Bool) };
  mem = {
    ar: { valid: output(Bool), ready: input(Bool), addr: output(UInt(32)) },
    r: { valid: input(Bool), ready: output(Bool), data: input(UInt(32)) },
    aw: { valid: output(Bool), ready: input(Bool), addr: output(UInt(32)) },
    w: { valid: output(Bool), ready: input(Bool), data: output(UInt(32)), last: output(Bool) },
    b: { valid: input(Bool), ready: output(Bool) },
  };
  done = output(Bool);
  powered = input(Bool);
  trims = input(Vec(SInt(4), 2));
  trimGap = output(SInt(5));

  build() {
    const { ask, reply } = this;
    const { ar, r, aw, w, b } = this.mem;
    const [source, target, word] = [0, 0x40, 0].map((reset) => reg(UInt(32), { reset }));
    const [isDone, isReady] = [reg(Bool, { reset: false }), reg(Bool, { reset: false })];
    isReady.set(ask.valid.and(isReady.not(), this.powered));
    // Only two bits are decoded, so the registers repeat through the window.
    const index = ask.word.truncate(2);
    const writes = (offset: number) => isReady.and(ask.write, index.eq(offset / 4));
    when(writes(SOURCE), () => source.set(ask.data));
    when(writes(TARGET), () => target.set(ask.data));
    when(writes(STATUS).and(ask.data.bit(0)), () => isDone.set(false));
    const state = stateMachine({
      idle: (goto) => void when(writes(ENABLE), () => goto('ar')),
      ar: (goto) => void when(ar.ready, () => goto('r')),
      r: (goto) => void when(r.valid, () => goto('aw')),
      aw: (goto) => void when(aw.ready, () => goto('w')),
      w: (goto) => void when(w.ready, () => goto('b')),
      b: (goto) => void when(b.valid, () => goto('idle')),
    });
    when(r.valid, () => word.set(r.data.not()));
    when(b.valid, () => isDone.set(true));

    ask.ready.set(isReady);
    reply.valid.set(isReady.and(ask.write.not()));
    reply.written.set(isReady.and(ask.write, ask.waits));
    reply.data.set(select(index, [source, target, state.ne('idle').asUInt(), isDone.asUInt()]));
    for (const name of ['ar', 'aw', 'w'] as const) this.mem[name].valid.set(state.eq(name));
    for (const pin of [r.ready, b.ready, w.last]) pin.set(true);
    ar.addr.set(source);
    aw.addr.set(target);
    w.data.set(word);
    this.done.set(isDone);
    this.trimGap.set(this.trims.at(1).sub(this.trims.at(0)));
  }
}

const write = (name: string, value: number): Command => ({ kind: 'write', register: `CTL.${name}`, value });

const copy = (from: number, to: number): Command[] => [
  write('SOURCE', from),
  write('TARGET', to),
  { kind: 'read', register: 'CTL.TARGET' },
  write('ENABLE', 1),
  { kind: 'await', interrupt: 'DONE' },
];

export const inverter = defineUnit({
  name: 'inverter',
  description: 'Inverts a word',
  schema: z.record(z.string(), z.unknown()),
  hardware: () => new Inverter(),
  pins: () => ({
    clocks: { core: 'ck' },
    reset: { pin: 'clear', activeLow: false },
    tieOffs: { powered: 1 },
    csb: {
      valid: 'ask_valid',
      ready: 'ask_ready',
      address: 'ask_word',
      writeData: 'ask_data',
      write: 'ask_write',
      nonPosted: 'ask_waits',
      readValid: 'reply_valid',
      readData: 'reply_data',
      writeComplete: 'reply_written',
    },
    memories: { secondary: { prefix: 'mem', longestBurst: 1, latency: 8 } },
    interrupt: 'done',
  }),
  programmingModel: () => ({
    registers: { CTL: { base: 0, registers } },
    interrupts: { status: 'CTL.STATUS', bits: { DONE: 0 } },
    enableRegister: 'ENABLE',
  }),
  createModel(_, { secondary }) {
    const words = { [SOURCE]: 0, [TARGET]: 0x40, [ENABLE]: 0, [STATUS]: 0 };
    return {
      get interrupt() {
        return words[STATUS] !== 0;
      },
      read: (address) => words[address],
      write: (address, value) => void (words[address] = address === STATUS ? words[address] & ~value : value),
      advance() {
        if (!words[ENABLE]) return false;
        secondary.write(
          BigInt(words[TARGET]),
          secondary.read(BigInt(words[SOURCE]), 4).map((byte) => ~byte),
        );
        [words[ENABLE], words[STATUS]] = [0, 1];
        return true;
      },
      describeStall: () => 'it is not enabled',
      describeOutput: () => 'the word',
    };
  },
  workloads: () => [
    {
      name: 'twice',
      commands: [
        { kind: 'load', memory: 'secondary', address: 0x100n, bytes: Uint8Array.of(1, 2, 3, 4) },
        ...copy(0x100, 0x8000_0200),
        ...copy(0x8000_0200, 0x300),
      ],
    },
  ],
});

export const INVERTER: ResolvedSpec = { name: 'inverter', unit: inverter, spec: {} };
