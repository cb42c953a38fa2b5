/** Completes an accelerator's subset of AXI to a full AXI4 master. */

import { input, output, UInt, uint, type Bool } from '../../../dsl/index.js';
import { axiPinNames, type ChannelName } from '../../../sim/axi/pins.js';
import type { InstancePin, InstancePins } from './pins.js';

const INCREMENTING = 0b01;
/** Normal memory that may be buffered, so that an interconnect is free to change a burst's width. */
const BUFFERABLE_AND_MODIFIABLE = 0b0011;
const NON_SECURE_DATA = 0b010;

/** A signal that an accelerator may lack. An output is then `constant`, and an input is not used. */
interface Optional {
  readonly width: number;
  readonly constant?: number | bigint;
}

function channelsOf(idBits: number, dataBytes: number): Record<ChannelName, Record<string, Optional | 'required'>> {
  const handshake = { valid: 'required', ready: 'required' } as const;
  const [id, resp] = [{ width: idBits }, { width: 2 }];
  const strb = { width: dataBytes, constant: 2n ** BigInt(dataBytes) - 1n };
  const address = {
    id,
    addr: 'required',
    len: { width: 8 },
    size: { width: 3, constant: Math.log2(dataBytes) },
    burst: { width: 2, constant: INCREMENTING },
    lock: { width: 1 },
    cache: { width: 4, constant: BUFFERABLE_AND_MODIFIABLE },
    prot: { width: 3, constant: NON_SECURE_DATA },
    qos: { width: 4 },
    region: { width: 4 },
    ...handshake,
  } as const;
  return {
    aw: address,
    w: { data: 'required', strb, last: 'required', ...handshake },
    b: { id, resp, ...handshake },
    ar: address,
    r: { id, data: 'required', resp, last: { width: 1 }, ...handshake },
  };
}

interface Link extends Pick<Optional, 'constant'> {
  readonly port: UInt;
  readonly isOutput: boolean;
  readonly pin: InstancePin | undefined;
}

export class Axi4Master {
  /** By AXI's names, as in `awaddr`. */
  readonly ports: Record<string, UInt> = {};
  readonly #links: Link[] = [];

  /** `prefix` is that of the accelerator's pins. */
  constructor(pins: InstancePins, prefix: string) {
    const widthOf = (channel: ChannelName, signal: string): number =>
      pins.unclaimed.find(({ name }) => axiPinNames(prefix, channel, signal).includes(name))?.width ?? 1;
    const channels = channelsOf(
      Math.max(widthOf('aw', 'id'), widthOf('ar', 'id')),
      Math.ceil(widthOf('w', 'data') / 8),
    );

    for (const channel of Object.keys(channels) as ChannelName[]) {
      for (const [signal, rule] of Object.entries(channels[channel])) {
        const names = axiPinNames(prefix, channel, signal);
        const pin = rule === 'required' ? pins.claim(...names) : pins.claimIfAny(...names);
        const { width = 1, constant }: Partial<Optional> = rule === 'required' ? {} : rule;
        const isOutput = (channel === 'b' || channel === 'r') === (signal === 'ready');
        const port = (isOutput ? output : input)(UInt(Math.max(width, pin?.width ?? 1)));
        this.ports[channel + signal] = port;
        this.#links.push({ port, isOutput, pin, constant });
      }
    }
  }

  /** Joins the ports to the accelerator. */
  connect(): void {
    for (const { port, isOutput, pin, constant = 0 } of this.#links) {
      if (isOutput) port.set(pin?.value ?? uint(constant));
      else pin?.drive(port);
    }
  }

  /** A response of SLVERR or DECERR is on offer. */
  get isFailing(): Bool {
    const { bvalid, bresp, rvalid, rresp } = this.ports;
    const writeFails = bvalid.bit(0).and(bresp.bit(1));
    const readFails = rvalid.bit(0).and(rresp.bit(1));
    return writeFails.or(readFails);
  }
}
