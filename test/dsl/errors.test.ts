import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import {
  acrossClocks,
  assert,
  Bits,
  BlackBox,
  Bool,
  clockDomain,
  clockInput,
  connect,
  currentDomain,
  delay,
  elaborate,
} from 'burin';
import {
  ElaborationError,
  Enum,
  input,
  InputError,
  memory,
  Module,
  mux,
  output,
  pipeline,
  reg,
  SInt,
  sink,
  source,
} from 'burin';
import { stream, Struct, switchOn, UInt, Vec, when, wire } from 'burin';
import { describe, expect, test } from 'vitest';
import { sample } from './support.js';

/* eslint-disable @typescript-eslint/no-explicit-any -- what the types forbid must also be refused at run time */

const SOURCE = readFileSync(fileURLToPath(import.meta.url), 'utf8').split('\n');

/** The error's message, with each `file:line` of this file replaced by the label in that line's comment. */
function refusal(make: () => Module<unknown>) {
  try {
    elaborate(make());
  } catch (error) {
    if (!(error instanceof ElaborationError)) throw error;
    return error.message.replace(
      /test\/dsl\/errors\.test\.ts:(\d+)/g,
      (_, line) => `<${/\/\/ (\w+)$/.exec(SOURCE[line - 1])?.[1]}>`,
    );
  }
  return 'accepted';
}

const Pair = Struct({ low: UInt(4), high: UInt(4) });
const ports = () => ({ go: input(Bool), octet: input(UInt(8)), nibble: input(UInt(4)), delta: input(SInt(8)) });

const refusalOf = (build: (self: any) => void) => refusal(() => sample(ports, build));

/** The line at fault is the one whose comment is `here`. */
const refuses = (title: string, message: string, build: (self: any) => void) =>
  test(title, () => expect(refusalOf(build)).toBe(`${message}\n  at <here>\n  in Sample`));

class Inverter extends Module {
  in = input(Bool);
  out = output(Bool);
  inner = reg(Bool);
  build() {
    this.inner.set(this.in);
    this.out.set(this.in.not());
  }
}

class Flop extends Module {
  in = input(Bool);
  out = output(Bool);
  build() {
    this.out.set(delay(this.in, { reset: false }));
  }
}

describe('lost bits', () => {
  refuses(
    'in a set',
    'LOST BITS: total is UInt(8), but is given grown, which is UInt(9). Narrow it with truncate(8) or saturate(8).',
    ({ octet }) => {
      const total = reg(UInt(8));
      const grown = total.add(octet);
      total.set(grown); // here
    },
  );
  refuses(
    'in a field',
    'LOST BITS: pair_high is UInt(4), but is given octet, which is UInt(8). Narrow it with truncate(4) or saturate(4).',
    ({ octet }) => {
      const pair = wire(Pair);
      pair.set({ low: 0, high: octet }); // here
    },
  );
  refuses('in a cast', 'LOST BITS: octet (UInt(8)) has 8 bits, but Bits(4) has 4.', ({ octet }) => {
    octet.as(Bits(4)); // here
  });
  refuses(
    'in an extension',
    'LOST BITS: octet (UInt(8)) cannot be extended to 4 bits. Use truncate() or saturate().',
    ({ octet }) => {
      octet.extend(4); // here
    },
  );
  refuses(
    'in an index',
    'LOST BITS: nibble (UInt(4)) is too wide to index octet (UInt(8)). Narrow it with truncate(3).',
    ({ octet, nibble }) => {
      octet.bit(nibble); // here
    },
  );
  refuses(
    'in an address',
    'LOST BITS: The address of table is UInt(4), but is given octet, which is UInt(8). Narrow it with truncate(4) or saturate(4).',
    ({ octet }) => {
      const table = memory(Bool, 16);
      table.read(octet); // here
    },
  );
});

describe('mixed signs', () => {
  refuses(
    'in arithmetic',
    'MIXED SIGNS: octet (UInt(8)) is combined with delta (SInt(8)). Convert the unsigned one with toSInt().',
    ({ octet, delta }) => {
      octet.add(delta); // here
    },
  );
  refuses(
    'in a comparison',
    'MIXED SIGNS: delta (SInt(8)) is combined with nibble (UInt(4)). Convert the unsigned one with toSInt().',
    ({ nibble, delta }) => {
      delta.eq(nibble); // here
    },
  );
  refuses(
    'in a set',
    'MIXED SIGNS: level is UInt(8), but is given delta, which is SInt(8). Convert it with saturateUnsigned() or asUInt().',
    ({ delta }) => {
      const level = wire(UInt(8));
      level.set(delta); // here
    },
  );
});

describe('a constant that does not fit', () => {
  refuses('in a set', 'CONSTANT DOES NOT FIT: level is SInt(4), but is given 8. It holds -8 to 7.', () => {
    const level = wire(SInt(4));
    level.set(8); // here
  });
  refuses(
    'as the reset value of a register, even an unread one',
    'CONSTANT DOES NOT FIT: count is UInt(4), but is given 16. It holds 0 to 15.',
    ({ nibble }) => {
      const count = reg(UInt(4), { reset: 16 }); // here
      count.set(nibble);
    },
  );
  refuses(
    'in a comparison',
    'CONSTANT DOES NOT FIT: nibble is UInt(4), but is given 16. It holds 0 to 15.',
    ({ nibble }) => {
      nibble.eq(16); // here
    },
  );
  refuses('below zero', 'CONSTANT DOES NOT FIT: octet is UInt(8), but is given -1. It holds 0 to 255.', ({ octet }) => {
    octet.add(-1); // here
  });
  refuses(
    'as a fraction',
    'CONSTANT DOES NOT FIT: octet is UInt(8), but is given 0.5. Give a whole number, as a bigint from 2^53 upwards.',
    ({ octet }) => {
      octet.mul(0.5); // here
    },
  );
  refuses(
    'in an enum',
    'CONSTANT DOES NOT FIT: mode is Enum(on, off), but is given "of". That is not a member.',
    () => {
      const mode = wire(Enum(['on', 'off']));
      mode.set('of' as never); // here
    },
  );
});

describe('two drivers', () => {
  refuses('name both lines', 'TWO DRIVERS: flag is set here, which always overrides the set at <first>.', ({ go }) => {
    const flag = wire(Bool);
    when(go, () => flag.set(true)); // first
    flag.set(false); // here
  });
  refuses(
    'of a register in one arm',
    'TWO DRIVERS: flag is set here, which always overrides the set at <first>.',
    ({ go }) => {
      const flag = reg(Bool);
      when(go, () => {
        flag.set(true); // first
        flag.set(false); // here
      });
    },
  );
  refuses('of an input', "TWO DRIVERS: go is already driven by the module's parent.", ({ go }) => {
    go.set(true); // here
  });
  refuses("of an instance's output", 'TWO DRIVERS: inverter.out is already driven by its own module.', () => {
    const inverter = new Inverter();
    inverter.out.set(true); // here
  });
  refuses(
    'of an expression',
    'TWO DRIVERS: stop is computed from other signals. Only a wire, register or port can be set.',
    ({ go }) => {
      const stop = go.not();
      stop.set(true); // here
    },
  );
  refuses(
    'of a stream that is consumed twice',
    'TWO DRIVERS: items_ready is set here, which always overrides the set at <first>.',
    () => {
      const items = stream(Bool);
      items.buffer(); // first
      items.skid(); // here
    },
  );
});

describe('an undriven signal', () => {
  test('an output', () => {
    const fields = () => ({
      result: output(Bool), // here
    });
    expect(refusal(() => sample(fields, () => {}))).toBe('UNDRIVEN: result is never set.\n  at <here>\n  in Sample');
  });
  refuses('a register', 'UNDRIVEN: flag is never set.', () => {
    const flag = reg(Bool, { reset: false }); // here
    assert(flag, 'it is read');
  });
  refuses("an instance's input", 'UNDRIVEN: inverter.in is never set.', () => {
    new Inverter().named('inverter'); // here
  });
  refuses('a memory', 'UNDRIVEN: The memory table is read, but never written.', ({ nibble }) => {
    const table = memory(Bool, 16); // here
    table.read(nibble);
  });
  refuses('a second clock input', 'UNDRIVEN: The clock input bridge.far is never set.', () => {
    class Bridge extends Module {
      near = clockInput();
      far = clockInput();
      build() {}
    }
    new Bridge().named('bridge'); // here
  });
  refuses('a reset', 'UNDRIVEN: flop needs a reset, but its clock domain has none.', ({ go }) => {
    class Insistent extends Flop {
      clock = clockInput({ resetStyle: 'asyncLow' });
    }
    const flop = clockDomain({ clock: go }).run(() => new Insistent()); // here
    flop.in.set(true);
  });
});

describe('a partly driven signal', () => {
  const LATCH = 'is set only under some conditions, which would make a latch. Set a default first, or add otherwise().';
  refuses('under a condition', `PARTLY DRIVEN: flag ${LATCH}`, ({ go }) => {
    const flag = wire(Bool);
    when(go, () => flag.set(true)); // here
  });
  refuses('with a case missing', `PARTLY DRIVEN: flag ${LATCH}`, ({ nibble }) => {
    const flag = wire(Bool);
    switchOn(nibble.bits(1, 0)).is([0, 1, 2] as never, () => flag.set(true)); // here
  });
  refuses('in one field', 'PARTLY DRIVEN: pair_high is never set, although pair_low is.', () => {
    const pair = wire(Pair); // here
    pair.low.set(1);
    assert(pair.high.isZero(), 'it is read');
  });
  refuses(
    'by an object',
    'PARTLY DRIVEN: pair is Struct({ low: UInt(4), high: UInt(4) }), but is given an object. It lacks the field "high".',
    () => {
      const pair = wire(Pair);
      pair.set({ low: 1 } as never); // here
    },
  );
});

describe('a combinational loop', () => {
  const loop = (name: string, ...steps: string[]) =>
    [`COMBINATIONAL LOOP: ${name} depends on itself, with no register between:`, ...steps].join('\n    ');
  refuses('shows each step', loop('back', 'back, set at <here>', 'gated', 'forth, set at <other>'), ({ go }) => {
    const [forth, back] = [wire(Bool), wire(Bool)];
    const gated = back.and(go);
    forth.set(gated); // other
    back.set(forth); // here
  });
  refuses('through a condition', loop('flag', 'flag, set at <here>'), () => {
    const flag = wire(Bool, false); // here
    when(flag, () => flag.set(true));
  });
  refuses(
    'through two levels of modules',
    loop('outer.in', 'outer.out, through the logic of outer', 'outer.in, set at <here>'),
    () => {
      class Outer extends Module {
        in = input(Bool);
        out = output(Bool);
        build() {
          const inverter = new Inverter();
          inverter.in.set(this.in);
          this.out.set(inverter.out);
        }
      }
      const outer = new Outer();
      outer.in.set(outer.out); // here
    },
  );
  test("is broken by another module's register", () =>
    expect(
      refusalOf(() => {
        const flop = new Flop();
        flop.in.set(flop.out);
      }),
    ).toBe('accepted'));
});

describe('a clock crossing', () => {
  const twoClocks = (build: (self: any) => void) =>
    refusal(() => sample(() => ({ near: clockInput(), far: clockInput(), go: input(Bool) }), build));
  const crossing = (sampler: string, source: string) =>
    `CLOCK CROSSING: ${sampler}, clocked by near, samples ${source}, clocked by far. Pass it through a synchronizer or an asynchronous FIFO.\n  at <here>\n  in Sample`;

  test('of data', () =>
    expect(
      twoClocks(({ far, go }) => {
        const sent = far.run(() => delay(go));
        const taken = reg(Bool);
        taken.set(sent.not()); // here
      }),
    ).toBe(crossing('taken', 'sent')));
  test('of an earlier condition', () =>
    expect(
      twoClocks(({ far, go }) => {
        const sent = far.run(() => delay(go));
        const taken = reg(Bool);
        when(sent, () => {}).otherwise(() => taken.set(go)); // here
      }),
    ).toBe(crossing('taken', 'sent')));
  test('of a synchronous reset', () =>
    expect(
      twoClocks(({ near, far, go }) => {
        const sent = far.run(() => delay(go));
        const cleared = near.with({ reset: sent, resetStyle: 'syncHigh' });
        const taken = cleared.run(() => reg(Bool, { reset: false })); // here
        taken.set(go);
      }),
    ).toBe(crossing('taken', 'sent')));
  test('into a memory', () =>
    expect(
      twoClocks(({ far, go }) => {
        const sent = far.run(() => delay(go));
        const table = memory(Bool, 2);
        table.write({ address: 0, data: sent }); // here
      }),
    ).toBe(crossing('the memory table', 'sent')));
  test('from one module, through a second, into a third', () =>
    expect(
      twoClocks(({ far, go }) => {
        const sender = far.run(() => new Flop());
        const inverter = far.run(() => new Inverter());
        const taker = new Flop();
        sender.in.set(go);
        inverter.in.set(sender.out);
        taker.in.set(inverter.out); // here
      }),
    ).toBe(crossing('taker.in', 'sender.out')));
  test('out of a black box', () =>
    expect(
      twoClocks(({ far }) => {
        class Sensor extends BlackBox {
          clock = clockInput();
          level = output(Bool);
        }
        const sensor = far.run(() => new Sensor());
        const taken = reg(Bool);
        taken.set(sensor.level); // here
      }),
    ).toBe(crossing('taken', 'sensor.level')));
  test('is accepted where it is vouched for, and from a gated clock', () =>
    expect(
      twoClocks(({ near, far, go }) => {
        delay(acrossClocks(far.run(() => delay(go))));
        delay(near.with({ clock: near.clock.and(go) }).run(() => delay(go)));
      }),
    ).toBe('accepted'));
});

describe("another module's signal", () => {
  refuses(
    'read from outside',
    'FOREIGN SIGNAL: inverter.inner belongs to Inverter. Pass it through a port.',
    ({ go }) => {
      const inverter = new Inverter();
      inverter.in.set(go);
      wire(Bool, inverter.inner.not()); // here
    },
  );
  refuses(
    'set from outside',
    'FOREIGN SIGNAL: inverter.inner belongs to Inverter. Pass it through a port.',
    ({ go }) => {
      const inverter = new Inverter();
      inverter.inner.set(go); // here
    },
  );
  test('handed in as a parameter', () => {
    class Peeker extends Module<{ secret: Bool }> {
      build() {
        wire(Bool, this.params.secret); // here
      }
    }
    const build = ({ go }: any) => {
      new Peeker({ secret: go }); // made
    };
    expect(refusalOf(build)).toBe(
      'FOREIGN SIGNAL: Sample.go belongs to Sample. Pass it through a port.\n  at <here>\n  in Peeker, made at <made>\n  in Sample',
    );
  });
  refuses(
    'a port that is no field',
    'FOREIGN SIGNAL: the input made at <made> belongs to no module. A port must be a field of its module.',
    () => {
      const late = input(Bool); // made
      wire(Bool, late); // here
    },
  );
});

describe('an illegal port name', () => {
  const pin = () => input(Bool); // here
  test.each([
    [() => ({ table: pin() }), '"table": it is a keyword of Verilog or SystemVerilog'],
    [() => ({ logic: pin() }), '"logic": it is a keyword of Verilog or SystemVerilog'],
    [() => ({ interrupt: pin() }), '"interrupt": Verilator reserves it on a top module, as a word of C++'],
    [() => ({ sample: pin() }), '"sample": Verilator refuses a top module with a pin of its own name'],
    [
      () => ({ a: pin().named('2nd') }),
      '"2nd": a name holds letters, digits and underscores, and starts with no digit',
    ],
    [() => ({ readData: input(Bool), read: { data: pin() } }), '"read_data": another port has that name'],
    [() => ({ clk: pin() }), '"clk": another port has that name'],
  ])('%#', (fields, why) =>
    expect(refusal(() => sample<object>(fields, () => {}))).toBe(
      `ILLEGAL NAME: A port cannot be named ${why}.\n  at <here>\n  in Sample`,
    ),
  );

  test('and module name', () => {
    class Wire extends Module {
      build() {}
    }
    const make = () => new Wire(); // here
    expect(refusal(make)).toBe(
      'ILLEGAL NAME: A module cannot be named "wire": it is a keyword of Verilog or SystemVerilog. Override moduleName().\n  at <here>\n  in Wire',
    );
  });
  refuses(
    'and field name',
    'ILLEGAL NAME: The field "set" of Struct({ set: Bool }) would hide what every signal has by that name.',
    () => {
      wire(Struct({ set: Bool })); // here
    },
  );
});

describe('a signal used as a JavaScript value', () => {
  const message =
    'NOT A JAVASCRIPT VALUE: octet (UInt(8)) is a signal, which has no value while the design is built. Use its methods, such as add() and lt(), and when() or mux() to choose.';
  refuses('in arithmetic', message, ({ octet }) => {
    wire(UInt(9), octet + 1); // here
  });
  refuses('in a comparison', message, ({ octet }) => {
    wire(Bool, octet > 3); // here
  });
  refuses('as an index', message, ({ octet }) => {
    wire(Bool, [true, false][octet]); // here
  });
  refuses('as a width', message, ({ octet }) => {
    wire(UInt(octet)); // here
  });
});

describe('other refusals', () => {
  refuses(
    'a number as a condition',
    'TYPE MISMATCH: The value wanted here is Bool, but is given octet, which is UInt(8). Convert it with as().',
    ({ octet }) => {
      when(octet, () => {}); // here
    },
  );
  refuses(
    'vectors of two lengths',
    'TYPE MISMATCH: lanes is Vec(Bool, 2), but is given an array of 3. The lengths differ.',
    () => {
      const lanes = wire(Vec(Bool, 2));
      lanes.set([true, true, true]); // here
    },
  );
  refuses(
    'nothing in place of a signal',
    'TYPE MISMATCH: The value wanted here is UInt(8), but is given undefined.',
    ({ go, octet }) => {
      mux(go, octet, undefined as never); // here
    },
  );
  refuses('bits past the end', 'OUT OF RANGE: octet (UInt(8)) has no bits 8:1.', ({ octet }) => {
    octet.bits(8, 1); // here
  });
  refuses('an element past the end', 'OUT OF RANGE: lanes (Vec(Bool, 2)) has no element 2.', () => {
    const lanes = wire(Vec(Bool, 2));
    lanes.at(2); // here
  });
  refuses('an address past the end', 'OUT OF RANGE: A memory of 5 words has no address 5.', () => {
    memory(Bool, 5).readNow(5); // here
  });
  refuses('a negative width', 'OUT OF RANGE: The width of a UInt must be a whole number, 0 or more, but is -1.', () => {
    wire(UInt(-1)); // here
  });
  refuses(
    'a fractional width',
    'OUT OF RANGE: octet (UInt(8)) cannot have 9.5 bits. A width is a whole number, 0 or more.',
    ({ octet }) => {
      octet.extend(9.5); // here
    },
  );
  refuses('contents that do not fit', 'OUT OF RANGE: word 1 is 4, but UInt(2) takes whole numbers from 0 to 3.', () => {
    memory(UInt(2), 2, [3, 4]); // here
  });
  refuses(
    'a negative shift',
    'OUT OF RANGE: octet (UInt(8)) cannot be shifted by -1. The amount must be a whole number, 0 or more.',
    ({ octet }) => {
      octet.shl(-1); // here
    },
  );
  refuses('a negative delay', 'OUT OF RANGE: A signal cannot be delayed by -1 cycles.', ({ octet }) => {
    delay(octet, { cycles: -1 }); // here
  });
  refuses('an unknown rounding', 'MISUSE: "up" is no rounding. Choose halfAway, halfUp, halfEven.', ({ octet }) => {
    octet.roundShift(1, 'up'); // here
  });
  refuses('a case given twice', 'MISUSE: nibble (UInt(4)) already has a case for 3.', ({ nibble }) => {
    switchOn(nibble).is([3, 3] as never, () => {}); // here
  });
  refuses(
    'an arm after the last',
    'MISUSE: An arm must directly follow the one before it, and none can follow otherwise().',
    ({ go }) => {
      const chain = when(go, () => {});
      chain.otherwise(() => {});
      chain.elseWhen(go, () => {}); // here
    },
  );
  refuses('a reset value that varies', 'MISUSE: The reset value of held is not a constant.', ({ octet }) => {
    const held = reg(UInt(8), { reset: octet }); // here
    held.set(0);
  });
  refuses('a reset value without a reset', 'MISUSE: held has a reset value, but its clock domain has no reset.', () => {
    const bare = currentDomain().with({ resetStyle: 'none' });
    const held = bare.run(() => reg(Bool, { reset: true })); // here
    held.set(false);
  });
  refuses(
    "a pipeline's word used too early",
    'MISUSE: The word that read() gives arrives in the next stage. Call stage() first.',
    ({ go, nibble }) => {
      pipeline({ valid: go, data: nibble }, (address: any, pipe) => pipe.read(memory(Bool, 16), address).not()); // here
    },
  );
  test('two ports that both drive', () => {
    const fields = () => ({ a: sink(Bool), b: sink(Bool), c: source(UInt(2)) });
    const same = ({ a, b }: any) => connect(a, b); // here
    expect(refusal(() => sample(fields, same))).toBe(
      'TWO DRIVERS: a_valid and b_valid are connected, but both drive.\n  at <here>\n  in Sample',
    );
    const unequal = ({ a, c }: any) => connect(a, c); // here
    expect(refusal(() => sample(fields, unequal))).toBe(
      'LOST BITS: a_data and c_data are connected, but have 1 and 2 bits.\n  at <here>\n  in Sample',
    );
  });
  test('a module that contains itself, or is built by an async function', () => {
    class Endless extends Module {
      build() {
        new Endless();
      }
    }
    class Eventual extends Module {
      async build() {}
    }
    expect(refusal(() => new Endless())).toMatch(/^MISUSE: Endless contains itself without end/);
    expect(refusal(() => new Eventual())).toMatch(/^MISUSE: The build\(\) of Eventual must not be async/);
  });
  test('a statement outside any module', () => {
    expect(() => wire(Bool).set(true)).toThrow("MISUSE: set() belongs in a module's build().");
  });
  test('a second try gives the same error, which is an InputError', () => {
    const top = sample(
      () => ({ a: output(Bool), b: output(Bool) }),
      ({ a }) => a.set(true),
    );
    expect(() => elaborate(top)).toThrow(InputError);
    expect(() => elaborate(top)).toThrow('UNDRIVEN: b is never set.');
  });
});
