/** The text of `always` blocks. */

import { isActiveLow, isAsynchronous } from '../netlist/body.js';
import type { Clocking, Logic, Process, Statement } from '../netlist/definition.js';
import { conjunction, indexText, negation, primary, rangeText } from './expressions.js';
import { fit, fitsOnLine, indent, paragraphs, stringLiteral } from './lines.js';
import type { Signals } from './signals.js';

export function processLines(process: Process, signals: Signals): string[] {
  const { statements, reset } = process;
  const [first] = statements;
  const onReset = statementLines(process.onReset, signals);
  return reset && statements.length === 1 && first.kind === 'if'
    ? clocked(process, signals, onReset, ifLines(first, signals), true)
    : clocked(process, signals, onReset, statementLines(statements, signals), false);
}

type Check = Logic['checks'][number];

/** Assertions are there for any simulator, and cover points only for one that asks. Synthesis sees neither. */
export function checkLines(checks: readonly Check[], signals: Signals): string[] {
  const guarded = (kind: Check['kind'], guard: string): string[] => {
    const groups = new Map<string, Check[]>();
    for (const check of checks.filter((each) => each.kind === kind)) {
      const key = `${check.clock.id} ${check.reset?.signal.id} ${check.reset?.style}`;
      if (!groups.get(key)?.push(check)) groups.set(key, [check]);
    }
    const blocks = [...groups.values()].map((group) => checkBlock(group, signals));
    return blocks.length > 0 ? [guard, ...paragraphs(blocks), '`endif'] : [];
  };
  return paragraphs([guarded('assert', '`ifndef SYNTHESIS'), guarded('cover', '`ifdef BURIN_COVER')]);
}

/** Checks of one kind, clock and reset. A flag for each lets it report only once. */
function checkBlock(checks: readonly Check[], signals: Signals): string[] {
  const [first] = checks;
  const [stem, heading] = first.kind === 'assert' ? ['assertion_failed', 'ASSERTION FAILED'] : ['covered', 'COVERED'];
  const flags = signals.namespace.claimAll(checks.map(() => stem));
  const body = checks.flatMap(({ trigger, text }, i) => [
    ...fit('if (', conjunction(negation(primary(flags[i])), signals.textOf(trigger)), ') begin'),
    `  ${flags[i]} <= 1'b1;`,
    `  $display(${stringLiteral(`${heading} in %m: ${text.replaceAll('%', '%%')}`)});`,
    'end',
  ]);
  const onReset = flags.map((flag) => `${flag} <= 1'b0;`);
  return [
    ...flags.map((flag) => (first.reset ? `reg ${flag};` : `reg ${flag} = 1'b0;`)),
    ...clocked(first, signals, onReset, body, checks.length === 1),
  ];
}

function clocked(
  { clock, reset }: Clocking,
  signals: Signals,
  onReset: string[],
  body: string[],
  bodyIsOneIf: boolean,
): string[] {
  const edges = [`posedge ${signals.textOf(clock).text}`];
  if (!reset) return [`always @(${edges[0]}) begin`, ...indent(body), 'end'];
  const [signal, isLow] = [signals.textOf(reset.signal).text, isActiveLow(reset.style)];
  if (isAsynchronous(reset.style)) edges.push(`${isLow ? 'negedge' : 'posedge'} ${signal}`);
  const lines = [`if (${isLow ? '!' : ''}${signal}) begin`, ...indent(onReset), ...elseLines(body, bodyIsOneIf)];
  return [`always @(${edges.join(' or ')}) begin`, ...indent(lines), 'end'];
}

function elseLines(body: string[], bodyIsOneIf: boolean): string[] {
  if (body.length === 0) return ['end'];
  return bodyIsOneIf ? body.with(0, `end else ${body[0]}`) : ['end else begin', ...indent(body), 'end'];
}

type If = Extract<Statement, { kind: 'if' }>;

function ifLines(statement: If, signals: Signals): string[] {
  const blocks: string[][] = [];
  let rest: readonly Statement[] = [statement];
  for (let [arm] = rest; rest.length === 1 && arm.kind === 'if'; [arm] = rest) {
    const opening = blocks.length === 0 ? 'if (' : 'end else if (';
    blocks.push(fit(opening, signals.textOf(arm.condition), ') begin'), indent(statementLines(arm.then, signals)));
    rest = arm.otherwise;
  }
  return [...blocks.flat(), ...elseLines(statementLines(rest, signals), false)];
}

/** A lone assignment under a lone `if` shares its line, if there is room. */
function shortIfLines(statement: If, signals: Signals): string[] {
  const lines = ifLines(statement, signals);
  if (lines.length !== 3 || statement.then[0].kind === 'if') return lines;
  const line = `if (${signals.textOf(statement.condition).text}) ${lines[1].trimStart()}`;
  return fitsOnLine(line) ? [line] : lines;
}

function statementLines(statements: readonly Statement[], signals: Signals): string[] {
  return statements.flatMap((statement): string[] => {
    switch (statement.kind) {
      case 'assign':
        return fit(`${signals.nameOf(statement.target)} <= `, signals.textFor(statement.target, statement.value), ';');
      case 'store': {
        const { storage, address, lsb, value } = statement;
        const part = value.width === storage.width ? '' : rangeText(lsb, value.width);
        return fit(`${storage.name}[${indexText(signals.textOf(address))}]${part} <= `, signals.textOf(value), ';');
      }
      case 'if':
        return shortIfLines(statement, signals);
      case 'case': {
        const arms = statement.arms.flatMap(({ cases, body }) => {
          const label = cases.map((match) => signals.textOf(match).text).join(', ') || 'default';
          const lines = statementLines(body, signals);
          return lines.length <= 1 ? `${label}: ${lines[0] ?? ';'}` : [`${label}: begin`, ...indent(lines), 'end'];
        });
        return [`case (${signals.textOf(statement.subject).text})`, ...indent(arms), 'endcase'];
      }
    }
  });
}
