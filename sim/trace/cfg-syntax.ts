/** The syntax of `.cfg` files: a list of `name(arguments);`. */

import { InputError } from '../../dsl/layout/index.js';
import { excerptAt, readText, withoutComments } from './text.js';

export interface Call {
  readonly name: string;
  /** Without their quotes. */
  readonly args: readonly string[];
  readonly place: string;
}

const CALL = /(\w+)\s*\(((?:"[^"\n]*"|[^()";])*)\)[\s;]*/y;
const SEPARATOR = /,(?=(?:[^"]*"[^"]*")*[^"]*$)/;

export function readCalls(file: string): Call[] {
  const text = withoutComments(readText(file));
  const calls: Call[] = [];
  let line = 1;
  let at = 0;
  const pass = (passed: string): void => {
    at += passed.length;
    line += passed.split('\n').length - 1;
  };
  pass(text.slice(0, text.length - text.trimStart().length));
  while (at < text.length) {
    CALL.lastIndex = at;
    const match = CALL.exec(text);
    const place = `${file}:${line}`;
    if (!match) throw new InputError(`${place}: expected name(arguments); but found ${excerptAt(text, at)}`);
    const args = match[2].trim() === '' ? [] : match[2].split(SEPARATOR);
    calls.push({ name: match[1], args: args.map((arg) => arg.trim().replace(/^"(.*)"$/, '$1')), place });
    pass(match[0]);
  }
  return calls;
}
