/** The attributes from which Vivado learns a wrapper's buses. Other tools pass over them. */

import type { BenchPins } from '../../sim/soc/pins.js';
import type { Bus } from './buses.js';

const PORT_LINE = /^( +)(?:input|output) .*?(\w+),?$/gm;

/** Puts each pin's attributes on the line above it, in the text of the wrapper's module. */
export function withBusAttributes(text: string, face: BenchPins, buses: readonly Bus[]): string {
  const attributes = attributesOf(face, buses);
  return text.replace(
    PORT_LINE,
    (line, margin: string, pin: string) =>
      (attributes.get(pin) ?? []).map((each) => `${margin}(* ${each} *)\n`).join('') + line,
  );
}

function attributesOf({ reset, interrupt }: BenchPins, buses: readonly Bus[]): Map<string, string[]> {
  const attributes = new Map<string, string[]>();
  const describe = (pin: string, definition: string, bus: string, signal: string, parameters?: string): void => {
    const info = `X_INTERFACE_INFO = "xilinx.com:${definition}:1.0 ${bus} ${signal}"`;
    attributes.set(pin, parameters ? [info, `X_INTERFACE_PARAMETER = "${parameters}"`] : [info]);
  };

  for (const clock of new Set(buses.map(({ clock }) => clock))) {
    const clocked = buses.filter((bus) => bus.clock === clock).map(({ name }) => name);
    describe(
      clock,
      'signal:clock',
      clock,
      'CLK',
      `ASSOCIATED_BUSIF ${clocked.join(':')}, ASSOCIATED_RESET ${reset.pin}`,
    );
  }
  describe(reset.pin, 'signal:reset', reset.pin, 'RST', 'POLARITY ACTIVE_LOW');
  describe(interrupt, 'signal:interrupt', interrupt, 'INTERRUPT', 'SENSITIVITY LEVEL_HIGH');
  for (const bus of buses) {
    const definition = bus.protocol === 'APB' ? 'interface:apb' : 'interface:aximm';
    [...bus.signals].forEach(([signal, { name }], i) =>
      describe(name, definition, bus.name, signal, i === 0 ? parametersOf(bus) : undefined),
    );
  }
  return attributes;
}

function parametersOf({ protocol, longestBurst }: Bus): string | undefined {
  if (protocol === 'AXI4') return `PROTOCOL AXI4, MAX_BURST_LENGTH ${longestBurst}, SUPPORTS_NARROW_BURST 0`;
  return protocol === 'AXI4-Lite' ? 'PROTOCOL AXI4LITE' : undefined;
}
