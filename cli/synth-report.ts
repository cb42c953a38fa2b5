import type { SynthesisResult, Usage } from '../flows/synth/flows.js';

const COLUMNS: Readonly<Record<keyof Usage, string>> = {
  area: 'Area',
  cells: 'Cells',
  luts: 'LUTs',
  flipFlops: 'Flip-flops',
  latches: 'Latches',
  dsps: 'DSPs',
  blockRams: 'Block RAMs',
  ultraRams: 'UltraRAMs',
  lutRams: 'LUT RAMs',
  ramBits: 'RAM bits',
};

const figure = (value = 0): string => value.toLocaleString('en', { maximumFractionDigits: 1 });

export function describeSynthesis(result: SynthesisResult): string {
  const { name, top, flow, yosys, engines, criticalPath, routing } = result;
  const keys = (Object.keys(COLUMNS) as (keyof Usage)[]).filter((key) => key in result);
  const row = (title: string, usage: Usage): string[] => [title, ...keys.map((key) => figure(usage[key]))];
  const rows = [
    ['Engine', ...keys.map((key) => COLUMNS[key])],
    ...(engines.length > 1 ? engines.map((engine) => row(engine.name, engine)) : []),
    row('Total', result),
  ];
  const widths = rows[0].map((_, i) => Math.max(...rows.map((cells) => cells[i].length)));
  const lines = [
    `${name}: ${top}, flow ${flow}, Yosys ${yosys}`,
    '',
    ...rows.map((cells) =>
      cells.map((cell, i) => (i === 0 ? cell.padEnd(widths[i]) : cell.padStart(widths[i]))).join('  '),
    ),
  ];
  if (criticalPath) {
    const { delayNs, gates, from, to } = criticalPath;
    lines.push(
      '',
      `Critical path: ${delayNs.toFixed(2)} ns through ${gates.length} ${gates.length === 1 ? 'gate' : 'gates'}`,
      `  from ${from}`,
      `  to   ${to}`,
    );
  }
  if (routing) {
    lines.push('', `Routed on ${routing.device} in ${figure(routing.logicCells)} logic cells`);
    for (const [clock, rate] of Object.entries(routing.clocksMhz)) lines.push(`  ${clock}: ${figure(rate)} MHz`);
  }
  return lines.join('\n');
}
