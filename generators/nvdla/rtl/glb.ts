import { any, Bool, delay, input, Module, output, range, reg } from '../../../dsl/index.js';
import { registerFile } from '../../parts/register-file.js';
import { cfgromRegisters, glbRegisters, interruptSourcesOf } from '../registers/index.js';
import { blockPort, Interrupt, type WithSpec } from './links.js';

/** GLB: latches each unit's interrupts, masked or not. The pin follows the unmasked ones a cycle later. */
export class InterruptController extends Module<WithSpec> {
  registers = blockPort();
  sources = Object.fromEntries(interruptSourcesOf(this.params.spec).map((source) => [source, input(Interrupt)]));
  pending = output(Bool);

  build(): void {
    const bits = interruptSourcesOf(this.params.spec).flatMap((source) =>
      range(2).map((index) => ({
        source,
        group: index as 0 | 1,
        status: reg(Bool, { reset: false }).named(`${source.toLowerCase()}_done_${index}`),
      })),
    );
    const reads = Object.fromEntries(
      bits.map(({ source, group, status }) => [`${source}_DONE_STATUS${group}`, status]),
    );
    const file = registerFile(glbRegisters, this.registers, { reads });

    const [isSetting, isClearing] = [file.isWritten('S_INTR_SET'), file.isWritten('S_INTR_STATUS')];
    for (const { source, group, status } of bits) {
      const isRaised = this.sources[source].valid.and(this.sources[source].group.eq(group));
      const isSet = isRaised.or(isSetting.and(file.written[`${source}_DONE_SET${group}`]));
      const isCleared = isClearing.and(file.written[`${source}_DONE_STATUS${group}`]);
      status.set(isSet.or(status.and(isCleared.not())));
    }
    const unmasked = bits.map(({ source, group, status }) =>
      status.and(file.fields[`${source}_DONE_MASK${group}`].not()),
    );
    this.pending.set(delay(any(unmasked), { reset: false }));
  }
}

/** CFGROM: describes the spec to a driver. */
export class ConfigurationRom extends Module<WithSpec> {
  registers = blockPort();

  build(): void {
    registerFile(cfgromRegisters(this.params.spec), this.registers);
  }
}
