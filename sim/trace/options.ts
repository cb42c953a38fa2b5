/** How a trace is played, and the plusargs that say so in NVIDIA's test bench. */

import { InputError } from '../../dsl/layout/index.js';
import { suggestion } from './nearest.js';
import { readText, withoutComments } from './text.js';

/** The golden model knows no time, so it heeds only `ignoreBadf` and `continueOnFail`. */
export interface PlayOptions {
  /** The reads after which a poll fails, and the cycles between two of them. */
  readonly registerPollAttempts?: number;
  readonly registerPollInterval?: number;
  readonly memoryPollAttempts?: number;
  readonly memoryPollInterval?: number;
  /** The longest wait, in cycles, for the register port and for the interrupt pin. */
  readonly replyTimeout?: number;
  readonly interruptTimeout?: number;
  /** Every poll gets one attempt. */
  readonly ignorePoll?: boolean;
  /** A poll that reads 0xbadf in the upper half is skipped. */
  readonly ignoreBadf?: boolean;
  /** Plays on after a failed poll. The trace still fails. */
  readonly continueOnFail?: boolean;
  /** Cycles from a read request to its first beat; 64 by default. */
  readonly latency?: number;
  /** Cycles from a write's last beat to its response; 16 by default. */
  readonly writeLatency?: number;
  /** The percentage of four beats a cycle that all memories together allow, over any `bandwidthWindow` cycles. */
  readonly bandwidth?: number;
  readonly bandwidthWindow?: number;
  /** The bursts that each memory lets be in flight: in all, and of each kind. */
  readonly outstanding?: number;
  readonly outstandingReads?: number;
  readonly outstandingWrites?: number;
}

const SWITCHES = { ignore_poll: 'ignorePoll', ignore_badf: 'ignoreBadf', continue_on_fail: 'continueOnFail' } as const;
const COUNTS = {
  read_reg_poll_retries: 'registerPollAttempts',
  read_reg_poll_interval_clocks: 'registerPollInterval',
  read_mem_poll_retries: 'memoryPollAttempts',
  read_mem_poll_interval_clocks: 'memoryPollInterval',
  read_reg_timeout_clocks: 'replyTimeout',
  intr_timeout_clocks: 'interruptTimeout',
  mem_read_latency: 'latency',
  mem_write_latency: 'writeLatency',
  mem_bandwidth_pct: 'bandwidth',
  mem_bandwidth_window: 'bandwidthWindow',
  max_txn_outstanding_per_channel: 'outstanding',
  max_rd_outstanding_per_channel: 'outstandingReads',
  max_wr_outstanding_per_channel: 'outstandingWrites',
} as const;

type Count = (typeof COUNTS)[keyof typeof COUNTS];

function checkCount(key: Count, value: number, shown: string): void {
  const [least, most] = [key.includes('Poll') ? 0 : 1, key === 'bandwidth' ? 100 : Number.MAX_SAFE_INTEGER];
  if (Number.isInteger(value) && value >= least && value <= most) return;
  throw new InputError(`${shown}, but must be a whole number, ${least} ${most === 100 ? 'to 100' : 'or more'}`);
}

export function checkPlayOptions(options: PlayOptions): void {
  for (const key of Object.values(COUNTS)) checkCount(key, options[key] ?? 1, `${key} is ${options[key]}`);
}

/** Takes words such as `+mem_read_latency=180` and `+continue_on_fail`. Of two that disagree, the later counts. */
export function parsePlusargs(words: readonly string[]): PlayOptions {
  const entries = words.map((word): [string, number | boolean] => {
    const [, name, text] = /^\+([^=]+)(?:=(.*))?$/.exec(word) ?? [];
    if (name === undefined) throw new InputError(`expected an option such as +continue_on_fail, found "${word}"`);
    const lower = name.toLowerCase();
    if (Object.hasOwn(SWITCHES, lower)) {
      if (!/^[01]$/.test(text ?? '1')) throw new InputError(`+${name} is ${text}, but must be 0, 1 or stand alone`);
      return [SWITCHES[lower as keyof typeof SWITCHES], text !== '0'];
    }
    if (!Object.hasOwn(COUNTS, lower)) {
      throw new InputError(`there is no option +${name}.${suggestion(name, Object.keys({ ...SWITCHES, ...COUNTS }))}`);
    }
    const key = COUNTS[lower as keyof typeof COUNTS];
    const value = /^(\d+|0x[\da-f]+)$/i.test(text ?? '') ? Number(text) : NaN;
    checkCount(key, value, text ? `+${name} is ${text}` : `+${name} has no value`);
    return [key, value];
  });
  return Object.fromEntries(entries);
}

export function readPlusargs(file: string): PlayOptions {
  const lines = withoutComments(readText(file)).split('\n');
  return lines.reduce<PlayOptions>((options, line, index) => {
    try {
      return { ...options, ...parsePlusargs(line.match(/\S+/g) ?? []) };
    } catch (error) {
      throw error instanceof InputError ? new InputError(`${file}:${index + 1}: ${error.message}`) : error;
    }
  }, {});
}

/** Parts a command line's traces from its plusargs. */
export function splitPlusargs(args: readonly string[]): { traces: string[]; plusargs: PlayOptions } {
  const traces = args.filter((arg) => !arg.startsWith('+'));
  return { traces, plusargs: parsePlusargs(args.filter((arg) => arg.startsWith('+'))) };
}
