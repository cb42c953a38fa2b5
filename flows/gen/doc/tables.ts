/** The rows of the data sheet's tables. */

import type { DesignMemory, DesignPort } from '../../../dsl/index.js';
import { type Facts, type FieldFacts, hex } from '../facts.js';
import type { Rtl } from '../rtl.js';

const ACCESS: Readonly<Record<FieldFacts['access'], string>> = {
  readWrite: 'RW',
  readOnly: 'RO',
  writeOnly: 'WO',
  custom: 'RW, volatile',
  clearsOnOne: 'W1C',
};

const RESET_STYLES = {
  asyncLow: 'asynchronous, active low',
  asyncHigh: 'asynchronous, active high',
  syncLow: 'synchronous, active low',
  syncHigh: 'synchronous, active high',
  none: 'unused',
};

export const count = (value: number): string => value.toLocaleString('en');

export function pinGroups({ design, face, buses }: Rtl): object[] {
  const notes = new Map<string | undefined, string>([
    ...Object.entries(face?.tieOffs ?? {}).map(([pin, value]) => [pin, `${value} in normal use`] as const),
    [face?.interrupt, 'interrupt: a level, active high'],
    ...design.clocks.flatMap(({ clock, reset, resetStyle }) => [
      [clock, 'clock'] as const,
      [reset, `reset: ${RESET_STYLES[resetStyle]}`] as const,
    ]),
  ]);
  const group = (title: string, detail: string, ports: readonly DesignPort[], clock?: string): object => ({
    title,
    detail,
    pins: ports.map(({ name, direction, width, clocks }) => ({
      name,
      direction: direction === 'input' ? 'in' : 'out',
      width,
      note: notes.get(name) ?? (clock || clocks.length === 0 ? '' : `on ${clocks.join(' and ')}`),
    })),
  });
  const onBuses = new Set(buses.flatMap(({ signals }) => [...signals.values()]));
  return [
    group(
      buses.length > 0 ? 'Clocks and control' : 'All pins',
      '',
      design.ports.filter((port) => !onBuses.has(port)),
    ),
    ...buses.map(({ name, protocol, isMaster, clock, signals }) =>
      group(name, `${protocol} ${isMaster ? 'master' : 'register port'}, on ${clock}`, [...signals.values()], clock),
    ),
  ];
}

/** Memories of one shape whose paths differ only in numbers share a row. */
export function memoryRows(memories: readonly DesignMemory[]): object[] {
  const rows = new Map<string, DesignMemory & { pattern: string; copies: number }>();
  for (const memory of memories) {
    const pattern = memory.path.replace(/_\d+(?=[._]|$)/g, '_*');
    const key = `${pattern} ${memory.depth} ${memory.width}`;
    rows.set(key, { ...memory, pattern, copies: (rows.get(key)?.copies ?? 0) + 1 });
  }
  return [...rows.values()]
    .map((row) => ({ ...row, bits: row.copies * row.depth * row.width }))
    .sort((a, b) => b.bits - a.bits)
    .map(({ path, pattern, copies, depth, width, bits }) => ({
      path: copies > 1 ? pattern : path,
      copies,
      depth: count(depth),
      width,
      bits: count(bits),
    }));
}

export function registerBlocks({ blocks }: Facts): object[] {
  return blocks.map(({ name, base, registers }) => ({
    name,
    base: `0x${hex(base, 4)}`,
    registers: registers.map(({ name, address, fields }) => ({
      name,
      address: `0x${hex(address, 4)}`,
      span: Math.max(1, fields.length),
      fields: fields.toReversed().map(({ name, lsb, width, reset, isSigned, access }) => ({
        name,
        bits: width === 1 ? String(lsb) : `${lsb + width - 1}:${lsb}`,
        access: ACCESS[access] + (isSigned ? ', signed' : ''),
        reset: reset < 10 ? String(reset) : `0x${hex(reset)}`,
      })),
    })),
  }));
}
