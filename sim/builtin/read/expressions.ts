import type { Cursor } from './cursor.js';
import { parseNumber, parseString } from './literals.js';
import { outsideSubset } from './source.js';
import type { Expression } from './syntax.js';

const LOOSEST_FIRST = [
  '||',
  '&&',
  '|',
  '^ ^~ ~^',
  '&',
  '== != === !==',
  '< <= > >=',
  '<< >> <<< >>>',
  '+ -',
  '* / %',
  '**',
];
const PRECEDENCE = new Map(LOOSEST_FIRST.flatMap((row, level) => row.split(' ').map((symbol) => [symbol, level])));
const UNARY = new Set('+ - ! ~ & | ^ ~& ~| ~^ ^~'.split(' '));

export function parseExpression(cursor: Cursor): Expression {
  const condition = parseBinary(cursor, 0);
  if (!cursor.accept('?')) return condition;
  const whenTrue = parseExpression(cursor);
  cursor.expect(':');
  return { kind: 'conditional', condition, whenTrue, whenFalse: parseExpression(cursor), place: condition.place };
}

export function parseParenthesized(cursor: Cursor): Expression {
  cursor.expect('(');
  const inner = parseExpression(cursor);
  cursor.expect(')');
  return inner;
}

function parseBinary(cursor: Cursor, loosest: number): Expression {
  let left = parsePrimary(cursor);
  for (;;) {
    const { kind, text: operator, place } = cursor.token;
    const level = kind === 'symbol' ? PRECEDENCE.get(operator) : undefined;
    if (level === undefined || level < loosest) return left;
    cursor.next();
    left = { kind: 'binary', operator, left, right: parseBinary(cursor, level + 1), place };
  }
}

export function parsePrimary(cursor: Cursor): Expression {
  const { kind, text, place } = cursor.token;
  if (kind === 'name') return parseSelects(cursor, { kind: 'name', name: cursor.name(), place });
  if (kind === 'number') return parseNumber(cursor.next());
  if (kind === 'string') return parseString(cursor.next());
  if (kind === 'system') {
    if (text !== '$signed' && text !== '$unsigned' && text !== '$clog2') throw outsideSubset(place, text);
    cursor.next();
    return { kind: 'call', name: text, operand: parseParenthesized(cursor), place };
  }
  if (cursor.at('(')) return parseParenthesized(cursor);
  if (cursor.at('{')) return parseBraces(cursor);
  if (!UNARY.has(text)) throw cursor.unexpected('an expression');
  cursor.next();
  return { kind: 'unary', operator: text, operand: parsePrimary(cursor), place };
}

function parseSelects(cursor: Cursor, name: Expression): Expression {
  const { place } = name;
  let from = name;
  while (cursor.accept('[')) {
    const first = parseExpression(cursor);
    const form = cursor.accept(':') ? ':' : cursor.accept('+:') ? '+:' : cursor.accept('-:') ? '-:' : undefined;
    from = { kind: 'select', from, first, range: form && { form, second: parseExpression(cursor) }, place };
    cursor.expect(']');
  }
  if (cursor.at('(')) throw outsideSubset(place, 'a call of a function or task');
  if (cursor.at('.')) throw outsideSubset(place, 'a hierarchical name');
  return from;
}

function parseBraces(cursor: Cursor): Expression {
  const { place } = cursor.next();
  const first = parseExpression(cursor);
  if (cursor.at('{')) {
    const operand = parseBraces(cursor);
    cursor.expect('}');
    return { kind: 'replication', count: first, operand, place };
  }
  const parts = [first];
  while (cursor.accept(',')) parts.push(parseExpression(cursor));
  cursor.expect('}');
  return { kind: 'concatenation', parts, place };
}
