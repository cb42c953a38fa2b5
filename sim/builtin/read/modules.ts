import { Cursor } from './cursor.js';
import { parseExpression, parsePrimary } from './expressions.js';
import { Lexer, type Macros } from './lexer.js';
import { parseNumber } from './literals.js';
import { outsideSubset, type Source } from './source.js';
import { parseStatement, refuseDelay } from './statements.js';
import type { Connection, DeclaredType, Edge, Expression, Item, ModuleSyntax, Range } from './syntax.js';

export function parseModules(source: Source, macros: Macros): ModuleSyntax[] {
  const cursor = new Cursor(new Lexer(source.text, { file: source.file, line: 1 }, macros));
  const modules: ModuleSyntax[] = [];
  try {
    while (cursor.token.kind !== 'end') modules.push(parseModule(cursor));
  } catch (error) {
    throw error instanceof RangeError ? outsideSubset(cursor.place, 'nesting this deep') : error;
  }
  return modules;
}

function parseModule(cursor: Cursor): ModuleSyntax {
  const { place } = cursor;
  cursor.expect('module');
  const name = cursor.name();
  const items: Item[] = [];
  if (cursor.accept('#')) parseParameterPorts(cursor, items);
  const ports = cursor.accept('(') && !cursor.accept(')') ? parsePorts(cursor, items) : [];
  cursor.expect(';');
  while (!cursor.accept('endmodule')) parseItem(cursor, items);
  return { name, ports, items, place };
}

function parseParameterPorts(cursor: Cursor, items: Item[]): void {
  let type: DeclaredType = { signed: false };
  cursor.expect('(');
  cursor.list(')', () => {
    if (cursor.accept('parameter')) type = parseType(cursor);
    items.push(parseParameter(cursor, type, false));
  });
}

function parsePorts(cursor: Cursor, items: Item[]): string[] {
  let type: DeclaredType | undefined;
  return cursor.list(')', () => {
    if (cursor.token.kind === 'keyword') type = parseType(cursor);
    return type ? parseDeclared(cursor, type, items) : cursor.name();
  });
}

function parseItem(cursor: Cursor, items: Item[]): void {
  const { kind, text, place } = cursor.token;
  if (kind === 'name') parseInstances(cursor, items);
  else if (['input', 'output', 'wire', 'reg', 'integer'].includes(text)) {
    const type = parseType(cursor);
    cursor.list(';', () => parseDeclared(cursor, type, items));
  } else if (cursor.accept('parameter') || cursor.accept('localparam')) {
    const type = parseType(cursor);
    cursor.list(';', () => items.push(parseParameter(cursor, type, text === 'localparam')));
  } else if (cursor.accept('assign')) {
    refuseDelay(cursor);
    cursor.list(';', () => {
      const target = parsePrimary(cursor);
      cursor.expect('=');
      items.push({ kind: 'assign', target, value: parseExpression(cursor), place: target.place });
    });
  } else if (cursor.accept('always')) {
    items.push({ kind: 'always', edges: parseEdges(cursor), body: parseStatement(cursor), place });
  } else if (cursor.accept('initial')) items.push({ kind: 'initial', body: parseStatement(cursor), place });
  else if (kind === 'keyword' && !/^(end|else|module)/.test(text)) throw outsideSubset(place, `'${text}' here`);
  else if (!cursor.accept(';')) throw cursor.unexpected("a declaration, a block, an instance or 'endmodule'");
}

function parseType(cursor: Cursor): DeclaredType {
  const { place } = cursor;
  const direction = cursor.accept('input') ? 'input' : cursor.accept('output') ? 'output' : undefined;
  if (cursor.accept('integer')) {
    const [left, right] = ['31', '0'].map((text) => parseNumber({ kind: 'number', text, place }));
    return { direction, storage: 'reg', signed: true, range: { left, right } };
  }
  const storage = cursor.accept('wire') ? 'wire' : cursor.accept('reg') ? 'reg' : undefined;
  const signed = cursor.accept('signed');
  if (cursor.token.kind === 'keyword') throw outsideSubset(place, `'${cursor.token.text}' here`);
  return { direction, storage, signed, range: parseRange(cursor) };
}

function parseRange(cursor: Cursor): Range | undefined {
  if (!cursor.accept('[')) return undefined;
  const left = parseExpression(cursor);
  cursor.expect(':');
  const right = parseExpression(cursor);
  cursor.expect(']');
  return { left, right };
}

/** One name of a declaration. Its `= value` becomes an `assign` or an `initial` of its own. */
function parseDeclared(cursor: Cursor, type: DeclaredType, items: Item[]): string {
  const { place } = cursor;
  const name = cursor.name();
  items.push({ kind: 'declaration', name, type, words: parseRange(cursor), place });
  if (cursor.at('[')) throw outsideSubset(place, 'an array of several dimensions');
  if (cursor.accept('=')) {
    const target: Expression = { kind: 'name', name, place };
    const value = parseExpression(cursor);
    if (type.storage !== 'reg') items.push({ kind: 'assign', target, value, place });
    else items.push({ kind: 'initial', body: { kind: 'assignment', target, value, blocking: true, place }, place });
  }
  return name;
}

function parseParameter(cursor: Cursor, type: DeclaredType, local: boolean): Item {
  const { place } = cursor;
  const name = cursor.name();
  cursor.expect('=');
  return { kind: 'parameter', name, type, value: parseExpression(cursor), local, place };
}

/** A list of plain signals means the same as `@*`, as it does to synthesis. */
function parseEdges(cursor: Cursor): Edge[] {
  const { place } = cursor;
  if (!cursor.accept('@')) throw outsideSubset(place, "'always' without '@'");
  if (cursor.accept('*')) return [];
  cursor.expect('(');
  const edges: Edge[] = [];
  let levels = 0;
  do {
    const rising = cursor.accept('posedge');
    if (rising || cursor.accept('negedge')) edges.push({ rising, signal: parseExpression(cursor) });
    else if (cursor.accept('*') || parseExpression(cursor)) levels++;
  } while (cursor.accept('or') || cursor.accept(','));
  cursor.expect(')');
  if (levels > 0 && edges.length > 0) throw outsideSubset(place, 'a block that waits on both edges and levels');
  return edges;
}

function parseInstances(cursor: Cursor, items: Item[]): void {
  const module = cursor.name();
  const parameters = cursor.accept('#') ? parseConnections(cursor) : [];
  cursor.list(';', () => {
    const { place } = cursor;
    const name = cursor.name();
    if (cursor.at('[')) throw outsideSubset(place, 'an array of instances');
    items.push({ kind: 'instance', module, name, parameters, ports: parseConnections(cursor), place });
  });
}

function parseConnections(cursor: Cursor): Connection[] {
  const optional = (): Expression | undefined =>
    cursor.at(')') || cursor.at(',') ? undefined : parseExpression(cursor);
  cursor.expect('(');
  if (cursor.accept(')')) return [];
  return cursor.list(')', (): Connection => {
    const { place } = cursor;
    if (!cursor.accept('.')) return { value: optional(), place };
    const name = cursor.name();
    cursor.expect('(');
    const value = optional();
    cursor.expect(')');
    return { name, value, place };
  });
}
