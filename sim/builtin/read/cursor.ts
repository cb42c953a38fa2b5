import type { Lexer, Token } from './lexer.js';
import { VerilogError, type Place } from './source.js';

/** A parser's position in a file. */
export class Cursor {
  token: Token;

  constructor(private readonly lexer: Lexer) {
    this.token = lexer.next();
  }

  get place(): Place {
    return this.token.place;
  }

  next(): Token {
    const token = this.token;
    this.token = this.lexer.next();
    return token;
  }

  /** Whether this keyword or symbol comes next. */
  at(text: string): boolean {
    return this.token.text === text && this.token.kind !== 'name';
  }

  accept(text: string): boolean {
    if (!this.at(text)) return false;
    this.next();
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`'${text}'`);
  }

  name(): string {
    if (this.token.kind !== 'name') throw this.unexpected('a name');
    return this.next().text;
  }

  /** One or more of something, with commas between them and `closer` after them. */
  list<Element>(closer: string, parseElement: () => Element): Element[] {
    const elements = [parseElement()];
    while (this.accept(',')) elements.push(parseElement());
    this.expect(closer);
    return elements;
  }

  unexpected(wanted: string): VerilogError {
    const { kind, text } = this.token;
    const found = kind === 'end' ? text : /^[ -~]+$/.test(text) ? `'${text}'` : `the character ${codePoint(text)}`;
    return new VerilogError(this.place, `expected ${wanted}, but found ${found}`);
  }
}

const codePoint = (text: string): string => `U+${text.codePointAt(0)!.toString(16).toUpperCase().padStart(4, '0')}`;
