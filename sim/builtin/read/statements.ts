import type { Cursor } from './cursor.js';
import { parseExpression, parseParenthesized, parsePrimary } from './expressions.js';
import { outsideSubset, VerilogError } from './source.js';
import type { CaseArm, Expression, Statement } from './syntax.js';

export function parseStatement(cursor: Cursor): Statement {
  const { kind, text, place } = cursor.token;
  if (cursor.accept(';')) return { kind: 'block', body: [], place };
  if (cursor.at('begin')) return parseBlock(cursor);
  if (cursor.at('if')) return parseIf(cursor);
  if (cursor.at('case') || cursor.at('casez') || cursor.at('casex')) return parseCase(cursor);
  if (cursor.at('for')) return parseFor(cursor);
  if (cursor.at('$display') || cursor.at('$write')) return parseDisplay(cursor);
  if (kind === 'name' || cursor.at('{')) return parseAssignment(cursor);
  refuseDelay(cursor);
  if (kind === 'system' || (kind === 'keyword' && !/^(end|else)/.test(text)))
    throw outsideSubset(place, `'${text}' here`);
  throw cursor.unexpected('a statement');
}

export function refuseDelay(cursor: Cursor): void {
  if (cursor.at('#') || cursor.at('@')) throw outsideSubset(cursor.place, 'a delay');
}

function parseBlock(cursor: Cursor): Statement {
  const { place } = cursor.next();
  if (cursor.accept(':')) cursor.name();
  const body: Statement[] = [];
  while (!cursor.accept('end')) body.push(parseStatement(cursor));
  return { kind: 'block', body, place };
}

function parseIf(cursor: Cursor): Statement {
  const { place } = cursor.next();
  const condition = parseParenthesized(cursor);
  const whenTrue = parseStatement(cursor);
  const whenFalse = cursor.accept('else') ? parseStatement(cursor) : undefined;
  return { kind: 'if', condition, whenTrue, whenFalse, place };
}

function parseCase(cursor: Cursor): Statement {
  const { text: form, place } = cursor.next();
  const selector = parseParenthesized(cursor);
  const arms: CaseArm[] = [];
  let otherwise: Statement | undefined;
  while (!cursor.accept('endcase')) {
    if (cursor.accept('default')) {
      if (otherwise) throw new VerilogError(cursor.place, 'this case has two defaults');
      cursor.accept(':');
      otherwise = parseStatement(cursor);
    } else arms.push({ labels: cursor.list(':', () => parseExpression(cursor)), body: parseStatement(cursor) });
  }
  return { kind: 'case', form, selector, arms, otherwise, place };
}

function parseFor(cursor: Cursor): Statement {
  const { place } = cursor.next();
  const clause = (closer: string): [string, Expression] => {
    const name = cursor.name();
    cursor.expect('=');
    const value = parseExpression(cursor);
    cursor.expect(closer);
    return [name, value];
  };
  cursor.expect('(');
  const [variable, start] = clause(';');
  const condition = parseExpression(cursor);
  cursor.expect(';');
  const [stepped, next] = clause(')');
  if (stepped !== variable) throw outsideSubset(place, 'a loop that starts one variable and steps another');
  return { kind: 'for', variable, start, condition, next, body: parseStatement(cursor), place };
}

function parseDisplay(cursor: Cursor): Statement {
  const { text, place } = cursor.next();
  const operands = cursor.accept('(') && !cursor.accept(')') ? cursor.list(')', () => parseExpression(cursor)) : [];
  cursor.expect(';');
  return { kind: 'display', operands, endsLine: text === '$display', place };
}

function parseAssignment(cursor: Cursor): Statement {
  const target = parsePrimary(cursor);
  const blocking = cursor.accept('=');
  if (!blocking && !cursor.accept('<=')) throw cursor.unexpected("'=' or '<='");
  refuseDelay(cursor);
  const value = parseExpression(cursor);
  cursor.expect(';');
  return { kind: 'assignment', target, value, blocking, place: target.place };
}
