/** Text to tokens. Drops comments and attributes, and obeys compiler directives on the way. */
import { outsideSubset, VerilogError, type Place } from './source.js';

export interface Token {
  readonly kind: 'name' | 'keyword' | 'system' | 'number' | 'string' | 'symbol' | 'end';
  readonly text: string;
  readonly place: Place;
}

/** Each macro's text. One table serves all the files of a design, in order. */
export type Macros = Map<string, string>;

const KEYWORDS = new Set(
  `always and assign automatic begin buf bufif0 bufif1 case casex casez deassign default defparam disable else end endcase
  endfunction endgenerate endmodule endspecify endtask event for force forever fork function generate genvar if initial inout
  input integer join localparam module nand negedge nor not notif0 notif1 or output parameter posedge primitive pulldown pullup
  real realtime reg release repeat signed specify supply0 supply1 task time tri tri0 tri1 wait wand while wire wor xnor xor
  always_comb always_ff always_latch typedef`.split(/\s+/),
);
const IGNORED_WITH_LINE = new Set(['timescale', 'default_nettype', 'line']);
const IGNORED = new Set(['resetall', 'celldefine', 'endcelldefine']);
const DEEPEST_MACRO = 32;

/** No longer token starts with one of these, so they need no pattern. */
const LONE_SYMBOLS = ')[]{},;:.?@#';
const SKIPPED = /\s+|\/\/[^\n]*|\/\*[^]*?\*\/|\(\*(?!\s*\))[^]*?\*\)/y;
const WORD = /[a-zA-Z_][\w$]*/y;
const NUMBER = /(?:\d[\d_]*[ \t]*)?'[sS]?[bodhBODH][ \t]*[\da-fA-FxXzZ?_]+|\d[\d_]*(?:\.\d+)?/y;
const STRING = /"(?:[^"\\\n]|\\.)*"/y;
const PREFIXED = /[$`][\w$]+|\\\S+/y;
const SYMBOL = /<<<|>>>|[=!]==?|[<>]=|<<|>>|&&|\|\||\*\*|~[&|^]|\^~|[+-]:|\/\*|[^]/y;
const MACRO_NAME = /[ \t]+[a-zA-Z_][\w$]*/y;
const REST_OF_LINE = /(?:\\\n|[^\n])*/y;

export class Lexer {
  private position = 0;
  private found?: Token;
  /** Reads the text of the macro that is being expanded. */
  private expansion?: Lexer;
  /** The open `ifdef`s, innermost last. */
  private readonly conditions: { place: Place; active: boolean; taken: boolean }[] = [];
  private active = true;

  constructor(
    private readonly text: string,
    private place: Place,
    private readonly macros: Macros,
    private readonly macroDepth = 0,
  ) {}

  next(): Token {
    this.found = undefined;
    while (!this.found) {
      const expanded = this.expansion?.next();
      if (expanded && expanded.kind !== 'end') return expanded;
      this.expansion = undefined;
      if (this.position < this.text.length) this.advance();
      else if (this.conditions.length > 0)
        throw new VerilogError(this.conditions[0].place, 'this `ifdef has no `endif');
      else this.add('end', 'the end of the file');
    }
    return this.found;
  }

  private advance(): void {
    let text: string | undefined;
    const first = this.text[this.position];
    if (first === ' ') this.position++;
    else if (LONE_SYMBOLS.includes(first)) this.add('symbol', this.text[this.position++]);
    else if ((text = this.take(WORD))) this.add(KEYWORDS.has(text) ? 'keyword' : 'name', text);
    else if ((text = this.take(SKIPPED))) this.countLines(text);
    else if ((text = this.take(NUMBER))) this.add('number', text);
    else if ((text = this.take(STRING))) this.add('string', text);
    else if ((text = this.take(PREFIXED))) {
      if (text[0] === '`') this.directive(text.slice(1));
      else if (text[0] === '$') this.add('system', text);
      else this.add('name', text.slice(1));
    } else {
      text = this.take(SYMBOL)!;
      if (text === '/*') throw new VerilogError(this.place, 'this comment never ends');
      this.add('symbol', text);
    }
  }

  private take(pattern: RegExp): string | undefined {
    const start = (pattern.lastIndex = this.position);
    if (!pattern.test(this.text)) return undefined;
    this.position = pattern.lastIndex;
    return this.text.slice(start, this.position);
  }

  private add(kind: Token['kind'], text: string): void {
    if (this.active) this.found = { kind, text, place: this.place };
  }

  private countLines(text: string): void {
    let line = this.place.line;
    for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) line++;
    if (line !== this.place.line) this.place = { file: this.place.file, line };
  }

  private macroName(directive: string): string {
    const name = this.take(MACRO_NAME)?.trim();
    if (!name) throw new VerilogError(this.place, `\`${directive} needs a macro's name`);
    return name;
  }

  private directive(name: string): void {
    if (['ifdef', 'ifndef', 'elsif', 'else', 'endif'].includes(name)) this.conditional(name);
    else if (!this.active || IGNORED.has(name)) return;
    else if (IGNORED_WITH_LINE.has(name)) this.take(REST_OF_LINE);
    else if (name === 'undef') this.macros.delete(this.macroName(name));
    else if (name === 'define') this.define();
    else if (name === 'include') throw outsideSubset(this.place, '`include');
    else this.expand(name);
  }

  private conditional(name: string): void {
    if (name === 'ifdef' || name === 'ifndef') this.conditions.push({ place: this.place, active: false, taken: false });
    const condition = this.conditions.at(-1);
    if (!condition) throw new VerilogError(this.place, `this \`${name} has no \`ifdef`);
    if (name === 'endif') this.conditions.pop();
    else {
      const holds = name === 'else' || this.macros.has(this.macroName(name)) !== (name === 'ifndef');
      condition.active = holds && !condition.taken;
      condition.taken ||= holds;
    }
    this.active = this.conditions.every(({ active }) => active);
  }

  private define(): void {
    const name = this.macroName('define');
    const body = this.take(REST_OF_LINE)!;
    if (body.startsWith('(')) throw outsideSubset(this.place, 'a macro with arguments');
    this.macros.set(name, body.replaceAll('\\\n', ' '));
    this.countLines(body);
  }

  private expand(name: string): void {
    const body = this.macros.get(name);
    if (body === undefined) throw new VerilogError(this.place, `the macro \`${name} is not defined`);
    if (this.macroDepth > DEEPEST_MACRO) throw new VerilogError(this.place, `the macro \`${name} expands to itself`);
    this.expansion = new Lexer(body, this.place, this.macros, this.macroDepth + 1);
  }
}
