/** The layout of lines. */

import type { Text } from './expressions.js';

const COLUMNS = 110;

const FILLED_COLUMNS = COLUMNS - 6;
const DEEPEST_BREAK = 4;

export const indent = (lines: readonly string[]): string[] =>
  lines.map((line) => (line === '' || line.startsWith('`') ? line : `  ${line}`));

export const fitsOnLine = (line: string): boolean => line.length <= FILLED_COLUMNS;

/** `start`, an expression and `end`: on one line if they fit, else with a line for each arm of a choice, or filled. */
export function fit(start: string, { text, arms }: Text, end: string): string[] {
  if (start.length + text.length + end.length <= COLUMNS) return [start + text + end];
  const lines = (arms ?? [text]).flatMap((arm) => fill(arm));
  return [start.trimEnd(), ...indent(indent(lines.with(-1, lines[lines.length - 1] + end)))];
}

/** Breaks a long expression at its outermost operators or commas, and goes inside only where a piece is still too long. */
function fill(text: string, level = 0): string[] {
  if (text.length <= FILLED_COLUMNS || level > DEEPEST_BREAK) return [text];
  const pieces: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of text.matchAll(/[({[]|[)}\]]|(?<=,|&&|\|\|| [-+|&^?:]) /g)) {
    if (token !== ' ') depth += '({['.includes(token) ? 1 : -1;
    else if (depth <= level) pieces.push(text.slice(start, (start = index + 1) - 1));
  }
  const lines: string[] = [];
  for (const piece of [...pieces, text.slice(start)].flatMap((each) => fill(each, level + 1))) {
    const last = lines.at(-1);
    if (last === undefined || last.length + piece.length >= FILLED_COLUMNS) lines.push(piece);
    else lines[lines.length - 1] = `${last} ${piece}`;
  }
  return lines;
}

/** Blocks of lines, with a blank line between them. */
export function paragraphs(blocks: readonly (readonly string[])[]): string[] {
  return blocks.filter((block) => block.length > 0).flatMap((block, i) => (i === 0 ? block : ['', ...block]));
}

export interface Declaration {
  readonly lines: readonly string[];
  readonly hasUnusedBits: boolean;
}

/** Declarations, with a lint waiver around each run of those that have unused bits. */
export function waived(declarations: readonly Declaration[]): string[] {
  return declarations.flatMap(({ lines, hasUnusedBits }, i) => [
    ...(hasUnusedBits && !declarations[i - 1]?.hasUnusedBits ? ['// verilator lint_off UNUSED'] : []),
    ...lines,
    ...(hasUnusedBits && !declarations[i + 1]?.hasUnusedBits ? ['// verilator lint_on UNUSED'] : []),
  ]);
}

/** Commas after all but the last of a list's items. */
export function commaSeparated(items: readonly (readonly string[])[]): string[][] {
  return items.map((lines, i) => (i === items.length - 1 ? [...lines] : lines.with(-1, `${lines[lines.length - 1]},`)));
}

export function stringLiteral(text: string): string {
  const escape = (character: string): string =>
    [...Buffer.from(character)].map((byte) => `\\${byte.toString(8).padStart(3, '0')}`).join('');
  return `"${text.replace(/[\\"]/g, '\\$&').replace(/[^ -~]/gu, escape)}"`;
}
