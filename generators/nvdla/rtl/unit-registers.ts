import { any, Bool, mux, range, reg, select, UInt, uint, when, wire } from '../../../dsl/index.js';
import type { Value } from '../../../dsl/index.js';
import type { RegisterBlock } from '../../../dsl/layout/index.js';
import { registerFile } from '../../parts/register-file.js';
import type { FieldName, FieldSignals, RegisterFile, StoredFields } from '../../parts/register-file.js';
import { GroupStatus, isGrouped } from '../registers/index.js';
import type { UnitPort } from './links.js';

const GROUPS = 2;

export interface UnitRegisterOptions<B extends RegisterBlock, Counter extends string> {
  /** The `readOnly` fields that count something in a layer, each with the most that it can gain in a cycle. */
  readonly counters?: Readonly<Record<Counter, number>>;
  readonly reads?: Partial<FieldSignals<B>>;
  readonly lateReads?: Partial<FieldSignals<B>>;
}

export interface UnitRegisters<B extends RegisterBlock, Counter extends string = never> extends Omit<
  RegisterFile<B>,
  'fields'
> {
  /** The running group's fields, and those that exist once. They hold still from `start` to `done`. */
  readonly layer: StoredFields<B>;
  /** One cycle, as a layer begins. */
  readonly start: Bool;
  /** From the cycle after `start` to that of `done`, inclusive. */
  readonly running: Bool;
  /** For the unit to set: one cycle, while `running`. */
  readonly done: Bool;
  /** For the unit to set: what each counter gains in this cycle. A one-bit counter sticks at 1. */
  readonly gains: Readonly<Record<Counter, UInt>>;
  /** The running group. */
  readonly group: UInt;
}

/** A unit's registers: two groups, of which software fills one while the hardware runs the other. */
export function unitRegisters<B extends RegisterBlock, Counter extends FieldName<B> = never>(
  block: B,
  port: UnitPort,
  { counters, reads, lateReads }: UnitRegisterOptions<B, Counter> = {},
): UnitRegisters<B, Counter> {
  const enabled = range(GROUPS).map(() => reg(Bool, { reset: false }));
  const group = reg(UInt(1), { reset: 0 });
  const running = reg(Bool, { reset: false });
  const [done, producer] = [wire(Bool), wire(UInt(1))];
  const isLocked = select(producer, enabled);
  const start = select(group, enabled).and(running.not());

  const counts = Object.entries<number>(counters ?? {}).map(([name, most]) =>
    groupCounter(block, name, most, group, start),
  );
  const statusOf = (own: number): UInt =>
    mux(enabled[own], mux(group.eq(own), GroupStatus.running, GroupStatus.pending), GroupStatus.idle);
  const common: Record<string, Value> = {
    STATUS_0: statusOf(0),
    STATUS_1: statusOf(1),
    CONSUMER: group,
    OP_EN: isLocked,
  };
  const { fields, ...file } = registerFile(block, port, {
    reads: {
      ...reads,
      ...common,
      ...Object.fromEntries(counts.map(({ name, values }) => [name, select(producer, values)])),
    } as FieldSignals<B>,
    lateReads,
    copies: { count: GROUPS, isCopied: isGrouped, onPort: producer, isLocked, inUse: group },
  });
  producer.set(Reflect.get(fields, 'PRODUCER') as UInt);

  const isEnabling = file.isWritten('D_OP_ENABLE').and(Reflect.get(file.written, 'OP_EN') as Bool, isLocked.not());
  when(isEnabling, () => enabled.forEach((each, own) => when(producer.eq(own), () => each.set(true))));
  when(done, () => {
    enabled.forEach((each, own) => when(group.eq(own), () => each.set(false)));
    group.set(group.not());
  });
  port.isBusy.set(any(enabled));
  running.set(start.or(running.and(done.not())));

  const gains = Object.fromEntries(counts.map(({ name, gain }) => [name, gain])) as Record<Counter, UInt>;
  return { ...file, layer: fields, start, running, done, gains, group };
}

/** Each group keeps the count of its last layer. The two share one adder. */
function groupCounter(
  block: RegisterBlock,
  name: string,
  most: number,
  group: UInt,
  start: Bool,
): { name: string; gain: UInt; values: Value[] } {
  const { type } = Object.values(block).flatMap(({ fields }) => fields[name] ?? [])[0];
  const gain = wire(uint(most).type).named(`${name.toLowerCase()}_gain`);
  const values = range(GROUPS).map((own) => reg(UInt(type.width), { reset: 0 }).named(`${name.toLowerCase()}_g${own}`));
  when(start.or(gain.anySet()), () => {
    const next = mux(start, 0, type.width === 1 ? uint(1) : select(group, values).addWrap(gain));
    values.forEach((value, own) => when(group.eq(own), () => value.set(next)));
  });
  return { name, gain, values: values.map((value) => value.as(type)) };
}
