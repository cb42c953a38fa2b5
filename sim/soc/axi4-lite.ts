import { Handshake } from '../handshake.js';
import { pinsNamed } from '../pins.js';
import type { Random } from '../random.js';
import { SimulationFailure } from '../result.js';
import type { Pin, Simulation } from '../simulator.js';
import { Stalls } from '../stalls.js';
import type { AccessKind } from './csb.js';
import type { RegisterHost } from './host.js';

const EXCLUSIVE_OKAY = 0b01;

/** AW, W or AR. Its payload is on the pins only while `valid` is high. */
class RequestChannel {
  /** What is yet to be transferred. */
  payload: readonly number[] | undefined = undefined;
  private readonly handshake: Record<'valid' | 'ready', Pin>;
  private readonly fields: readonly Pin[];

  constructor(
    private readonly simulation: Simulation,
    prefix: string,
    fields: readonly string[],
    private readonly stalls: Stalls,
  ) {
    this.handshake = pinsNamed(simulation, prefix, ['valid'], ['ready']);
    this.fields = Object.values(pinsNamed(simulation, prefix, fields, []));
  }

  sample(): void {
    const { words } = this.simulation;
    const { valid, ready } = this.handshake;
    if (words[valid.offset] === 0 || words[ready.offset] === 0) return;
    for (const pin of [valid, ...this.fields]) words[pin.offset] = 0;
    this.payload = undefined;
  }

  drive(cycle: number): void {
    const { payload, simulation } = this;
    if (!payload || !this.stalls.allows(cycle)) return;
    simulation.words[this.handshake.valid.offset] = 1;
    this.fields.forEach(({ offset, width }, i) => (simulation.words[offset] = payload[i] % 2 ** width));
  }
}

/** B or R. */
class ResponseChannel {
  readonly pins: Record<'ready' | 'valid' | 'resp', Pin>;
  readonly handshake: Handshake;

  constructor(simulation: Simulation, prefix: string, data: readonly Pin[]) {
    this.pins = pinsNamed(simulation, prefix, ['ready'], ['valid', 'resp']);
    this.handshake = new Handshake(simulation, this.pins.valid, this.pins.ready, [this.pins.resp, ...data]);
    simulation.wake[this.pins.valid.offset] = 1;
  }
}

/**
 * An AXI4-Lite manager. Under stalls a write's address and data come in either order, and responses are held off. It
 * checks that a response comes only after its whole request, holds still until it is taken, and is not EXOKAY.
 */
export class AxiLiteHost implements RegisterHost {
  offered: AccessKind | undefined = undefined;
  unanswered: AccessKind | undefined = undefined;
  data = 0;
  wasRefused = false;
  private readonly words: Uint32Array;
  private readonly requests: Record<'aw' | 'w' | 'ar', RequestChannel>;
  private readonly responses: Record<'b' | 'r', ResponseChannel>;
  private readonly readData: Pin;
  private readonly stalls: Stalls;
  private cycle = 0;

  constructor(simulation: Simulation, prefix: string, stall: number, random: Random) {
    const request = (channel: string, ...fields: string[]): RequestChannel =>
      new RequestChannel(simulation, `${prefix}_${channel}`, fields, new Stalls(stall, random));
    this.words = simulation.words;
    this.readData = pinsNamed(simulation, `${prefix}_`, [], ['rdata']).rdata;
    this.requests = { aw: request('aw', 'addr'), w: request('w', 'data', 'strb'), ar: request('ar', 'addr') };
    this.responses = {
      b: new ResponseChannel(simulation, `${prefix}_b`, []),
      r: new ResponseChannel(simulation, `${prefix}_r`, [this.readData]),
    };
    this.stalls = new Stalls(stall, random);
  }

  offer(kind: AccessKind, address: number, value: number, strobes = 0b1111): void {
    const { aw, w, ar } = this.requests;
    if (kind === 'read') ar.payload = [address];
    else [aw.payload, w.payload] = [[address], [value >>> 0, strobes]];
    this.offered = kind;
    this.drive();
  }

  sample(cycle: number): void {
    const { unanswered } = this;
    this.cycle = cycle;
    this.sampleResponse(this.responses.b, unanswered !== undefined && unanswered !== 'read');
    this.sampleResponse(this.responses.r, unanswered === 'read');
    if (!this.offered && !this.unanswered) return;

    const requests = Object.values(this.requests);
    for (const request of requests) request.sample();
    if (this.offered && requests.every(({ payload }) => !payload)) {
      this.unanswered = this.offered;
      this.offered = undefined;
    }
    this.drive();
  }

  private sampleResponse({ pins, handshake }: ResponseChannel, isAwaited: boolean): void {
    const { words } = this;
    if (words[pins.valid.offset] !== 0 && !isAwaited)
      this.fail(`${pins.valid.name} was high, but no request awaited it`);
    if (!handshake.sample(this.cycle)) return;
    if (words[pins.resp.offset] === EXCLUSIVE_OKAY) this.fail(`${pins.resp.name} was EXOKAY, which AXI4-Lite lacks`);
    if (this.unanswered === 'read') this.data = words[this.readData.offset];
    this.wasRefused = words[pins.resp.offset] !== 0;
    this.unanswered = undefined;
  }

  private drive(): void {
    for (const request of Object.values(this.requests)) request.drive(this.cycle);
    for (const { pins } of Object.values(this.responses))
      this.words[pins.ready.offset] = this.stalls.allows(this.cycle) ? 1 : 0;
  }

  private fail(why: string): never {
    throw new SimulationFailure('protocol', `cycle ${this.cycle}: ${why}`);
  }
}
