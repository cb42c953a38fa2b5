/** JSON as people write it: with comments, trailing commas and hexadecimal numbers. */

import { type Node, type ParseError, parseTree, printParseErrorCode } from 'jsonc-parser';
import { InputError } from '../../dsl/layout/index.js';
import { excerptAt, lineAt, readText } from '../../sim/trace/text.js';

export interface JsonFile {
  readonly value: unknown;
  /** The `file:line` of each key and array element, by its dotted path. */
  readonly places: ReadonlyMap<string, string>;
}

const MAX_NESTING = 64;
const TOKEN = /"(?:\\.|[^"\\\n])*"|\/\/.*|\/\*[^]*?\*\/|\b0x[\da-f]+\b|[[\]{}]/gi;

const SYNTAX_ERRORS: Readonly<Record<string, string>> = {
  InvalidSymbol: 'expected a number, true, false, or text in double quotes',
  PropertyNameExpected: 'expected a key in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected the end of the file',
  UnexpectedEndOfComment: 'expected "*/" to end this comment',
  UnexpectedEndOfString: 'expected a double quote to end this text',
  InvalidEscapeCharacter: 'expected "/" or "\\\\" in place of a lone backslash',
};

export function readJson(file: string): JsonFile {
  const text = withDecimalNumbers(readText(file), file);
  const placeAt = (offset: number): string => `${file}:${lineAt(text, offset)}`;
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true });
  for (const { error, offset } of errors) {
    const why = SYNTAX_ERRORS[printParseErrorCode(error)] ?? 'expected valid JSON';
    throw new InputError(`${placeAt(offset)}: ${why}, found ${excerptAt(text, offset)}`);
  }

  const places = new Map<string, string>();
  const valueOf = (node: Node, path: readonly string[]): unknown => {
    const enter = (key: string, start: Node, child: Node): unknown => {
      const dotted = [...path, key].join('.');
      if (places.has(dotted))
        throw new InputError(`${placeAt(start.offset)}: ${key} is already set at ${places.get(dotted)}`);
      places.set(dotted, placeAt(start.offset));
      return valueOf(child, [...path, key]);
    };
    const children = node.children ?? [];
    if (node.type === 'array') return children.map((child, index) => enter(String(index), child, child));
    if (node.type !== 'object') return node.value;
    const pairs = children.map((property) => property.children as [Node, Node]);
    return Object.fromEntries(pairs.map(([key, child]) => [key.value, enter(String(key.value), key, child)]));
  };
  return { value: root && valueOf(root, []), places };
}

/** Also refuses nesting that would overflow the parser's stack. */
function withDecimalNumbers(text: string, file: string): string {
  let depth = 0;
  return text.replace(TOKEN, (token, offset: number) => {
    if (token === '{' || token === '[') depth++;
    if (token === '}' || token === ']') depth = Math.max(0, depth - 1);
    if (depth > MAX_NESTING)
      throw new InputError(`${file}:${lineAt(text, offset)}: nested more than ${MAX_NESTING} deep`);
    return token.startsWith('0') ? BigInt(token).toString() : token;
  });
}
