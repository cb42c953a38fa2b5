import { any, Bool, clockInput, connect, input, Module, output, reg, UInt, uint, when } from '../../../dsl/index.js';
import type { ClockDomain } from '../../../dsl/index.js';
import type { CsbPins } from '../../../sim/soc/pins.js';
import { ResetSynchronizer } from '../../cells/reset-synchronizer.js';
import type { CsbHostPort, RegisterWindow } from './access.js';
import { ApbBridge, apbPort } from './apb.js';
import { AxiLiteBridge, axiLitePort } from './axi4-lite.js';
import { Axi4Master } from './axi4.js';
import { REGISTER_PORTS, wrapperFace, type Wrapping } from './face.js';
import { InstancePins, type InstancePin } from './pins.js';

export interface WrapperParams extends Wrapping {
  readonly accelerator: () => Module<unknown>;
  /** The byte address of its last register. */
  readonly lastAddress: number;
}

/**
 * An accelerator with complete AXI4 masters, which are only wires, and an APB or AXI4-Lite register port. One reset
 * serves both clocks, so that neither end of the register port can be reset without the other. `memory_error` rises at
 * the first SLVERR or DECERR from a memory, and stays high until reset. Pins that are none of these keep their names.
 */
export class SocWrapper extends Module<WrapperParams> {
  core = this.params.accelerator();
  readonly #face = wrapperFace(this.params);
  readonly #pins = new InstancePins(this.core);
  readonly #csb = claimCsb(this.#pins, this.params.pins.csb);
  readonly #interrupt = this.#pins.claim(this.params.pins.interrupt);
  /** Set where the reset is an ordinary input, and no clock's own. */
  readonly #plainReset = this.#pins.claimIfAny(this.params.pins.reset.pin);
  readonly #window: RegisterWindow = { addressBits: this.#csb.address.width + 2, lastAddress: this.params.lastAddress };
  readonly #masters = Object.values(this.params.pins.memories).map(({ prefix }) => new Axi4Master(this.#pins, prefix));
  readonly #others = this.#pins.unclaimed;

  clock = clockInput({ clock: this.#face.clocks.core, reset: this.#face.reset.pin, resetStyle: 'asyncLow' });
  hostClock = this.#face.clocks.host ? clockInput({ clock: this.#face.clocks.host, resetStyle: 'none' }) : undefined;
  host = this.params.kind === 'apb' ? apbPort(this.#window) : axiLitePort(this.#window);
  masters = Object.fromEntries(
    Object.values(this.#face.memories).map(({ prefix }, i) => [prefix, this.#masters[i].ports]),
  );
  irq = output(Bool);
  memoryError = this.#masters.length > 0 ? output(Bool) : undefined;
  others = this.#others.map(({ name, isInput, width }) =>
    this.#tieOff(name) === undefined ? (isInput ? input : output)(UInt(width)).named(name) : undefined,
  );

  override moduleName(): string {
    return `${this.core.moduleName()}_${this.params.kind.replace('-', '_')}`;
  }

  override pinName(name: string): string {
    return name.replace(/^host/, REGISTER_PORTS[this.params.kind].prefix).replace(/^masters_/, '');
  }

  build(): void {
    const { clocks, reset } = this.params.pins;
    this.#pins.clock(clocks.core).set(this.clock);
    this.#plainReset?.drive((reset.activeLow ? this.clock.reset : this.clock.reset.not()).asUInt());
    this.irq.set(this.#interrupt.value.bit(0));
    for (const master of this.#masters) master.connect();
    this.#others.forEach((pin, i) =>
      pin.isInput ? pin.drive(this.#valueOf(pin.name)) : this.others[i]?.set(pin.value),
    );

    const hasFailed = reg(Bool, { reset: false });
    when(any(this.#masters.map((master) => master.isFailing)), () => hasFailed.set(true));
    this.memoryError?.set(hasFailed);

    const host = this.hostClock ? this.withReleasedReset(this.hostClock) : this.clock;
    if (this.hostClock) this.#pins.clock(clocks.host as string).set(host);
    host.run(() => {
      const bridge = this.params.kind === 'apb' ? new ApbBridge(this.#window) : new AxiLiteBridge(this.#window);
      connect(bridge.bus, this.host);
      this.connectCsb(bridge.csb);
    });
  }

  private withReleasedReset(domain: ClockDomain): ClockDomain {
    const { testReset } = this.params.pins;
    const synchronizer = new ResetSynchronizer();
    synchronizer.clock.set(domain.with({ reset: this.clock.reset }));
    synchronizer.testMode.set(testReset ? this.#valueOf(testReset.mode).bit(0) : false);
    synchronizer.directReset.set(testReset ? this.#valueOf(testReset.pin).bit(0) : true);
    return domain.with({ reset: synchronizer.reset });
  }

  private connectCsb(port: CsbHostPort): void {
    const csb = this.#csb;
    csb.valid.drive(port.valid.asUInt());
    csb.address.drive(port.address);
    csb.write.drive(port.write.asUInt());
    csb.writeData.drive(port.writeData);
    csb.nonPosted.drive(uint(1));
    port.ready.set(csb.ready.value.bit(0));
    port.readValid.set(csb.readValid.value.bit(0));
    port.readData.set(csb.readData.value);
    port.writeComplete.set(csb.writeComplete.value.bit(0));
  }

  #tieOff(name: string): number | undefined {
    const { tieOffs = {} } = this.params.pins;
    return this.params.target === 'generic' && Object.hasOwn(tieOffs, name) ? tieOffs[name] : undefined;
  }

  /** What drives one of the accelerator's other inputs. */
  #valueOf(name: string): UInt {
    return this.others[this.#others.findIndex((pin) => pin.name === name)] ?? uint(this.#tieOff(name) ?? 0);
  }
}

function claimCsb(pins: InstancePins, names: CsbPins): Record<keyof CsbPins, InstancePin> {
  const claimed = Object.entries(names).map(([role, name]: [string, string]) => [role, pins.claim(name)]);
  return Object.fromEntries(claimed) as Record<keyof CsbPins, InstancePin>;
}
