/** The text of `always` blocks. */

import { isActiveLow, isAsynchronous } from '../netlist/body.js';
import type { Clocking, Logic, Process, Statement } from '../netlist/definition.js';
import { indexText, rangeText } from './expressions.js';
import { fit, indent, paragraphs, stringLiteral } from './lines.js';
import type { Signals } from './signals.js';

export function processLines(process: Process, signals: Signals): string[] {
  const [first] = process.statements;
  const body = statementLines(process.statements, signals);
  return clocked(
    process,
    signals,
    statementLines(process.onReset, signals),
    body,
    process.statements.length === 1 && first.kind === 'if',
  );
}

/** Assertions are there for any simulator, and cover points only for one that asks. Synthesis sees neither. */
export function checkLines(checks: Logic['checks'], signals: Signals): string[] {
  const linesOf = (check: Logic['checks'][number]): string[] => {
    const flag = signals.namespace.claim(check.kind === 'assert' ? 'assertion_failed' : 'covered');
    const heading = check.kind === 'assert' ? 'ASSERTION FAILED' : 'COVERED';
    const trigger = signals.textOf(check.trigger);
    const report = [
      `${flag} <= 1'b1;`,
      `$display(${stringLiteral(`${heading} in %m: ${check.text.replaceAll('%', '%%')}`)});`,
    ];
    const body = [...fit(`if (!${flag} && (`, trigger, ')) begin'), ...indent(report), 'end'];
    return [
      check.reset ? `reg ${flag};` : `reg ${flag} = 1'b0;`,
      ...clocked(check, signals, [`${flag} <= 1'b0;`], body, true),
    ];
  };
  const guarded = (kind: string, guard: string): string[] => {
    const blocks = checks.filter((check) => check.kind === kind).map(linesOf);
    return blocks.length > 0 ? [guard, ...paragraphs(blocks), '`endif'] : [];
  };
  return paragraphs([guarded('assert', '`ifndef SYNTHESIS'), guarded('cover', '`ifdef BURIN_COVER')]);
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

function statementLines(statements: readonly Statement[], signals: Signals): string[] {
  return statements.flatMap((statement): string[] => {
    switch (statement.kind) {
      case 'assign':
        return fit(`${signals.nameOf(statement.target)} <= `, signals.textOf(statement.value), ';');
      case 'store': {
        const { storage, address, lsb, value } = statement;
        const part = value.width === storage.width ? '' : rangeText(lsb, value.width);
        return fit(
          `${signals.nameOf(storage)}[${indexText(signals.textOf(address))}]${part} <= `,
          signals.textOf(value),
          ';',
        );
      }
      case 'if': {
        const { condition, then, otherwise } = statement;
        return [
          ...fit('if (', signals.textOf(condition), ') begin'),
          ...indent(statementLines(then, signals)),
          ...elseLines(statementLines(otherwise, signals), otherwise.length === 1 && otherwise[0].kind === 'if'),
        ];
      }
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
