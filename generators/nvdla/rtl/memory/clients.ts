/**
 * One client's engines. A client uses one bus at a time, so buses of equal width share an engine and its buffer.
 * Otherwise each bus has its own.
 */

import { all, any, assert, choose, indexBits, mux, select, uint } from '../../../../dsl/index.js';
import type { Bool, UInt } from '../../../../dsl/index.js';
import { AxiReader, AxiWriter } from '../../../parts/axi/index.js';
import type { AxiEngineParams, ReadLink, WriteLink } from '../../../parts/axi/index.js';
import { busesOf, type BusSpec, type NvdlaSpec, type ReadClient, type WriteClient } from '../../parameters.js';
import { RUN_LENGTH_BITS, type ReadPort, type WritePort } from '../links.js';
import { bufferBeatsOf, writesInFlightOf } from './sizing.js';

/** The buses that each of a client's engines serves, by index. */
function enginesOf(spec: NvdlaSpec): number[][] {
  if (!spec.secondaryMemory) return [[0]];
  return spec.primaryDataBits === spec.secondaryDataBits ? [[0, 1]] : [[0], [1]];
}

/** Which of one or two things, primary first, is in use. */
const choiceOf = (isPrimary: Bool, count: number): UInt => isPrimary.not().asUInt().truncate(indexBits(count));

const most = (buses: readonly BusSpec[], measure: (bus: BusSpec) => number): number => Math.max(...buses.map(measure));

function engineParams(spec: NvdlaSpec, buses: readonly BusSpec[]): AxiEngineParams {
  const [{ dataBits, addressBits }] = buses;
  const maxBurst = most(buses, (bus) => bus.maxBurst);
  return {
    bus: { dataBits, addressBits, maxBurst },
    wordBits: 8 * spec.atomBytes,
    lengthBits: RUN_LENGTH_BITS,
    adjustableBurst: buses.some((bus) => bus.maxBurst !== maxBurst),
  };
}

function limitBursts(engine: AxiReader | AxiWriter, buses: readonly BusSpec[], inUse: UInt): void {
  const lens = buses.map(({ maxBurst }) => uint(maxBurst - 1));
  if (engine.params.adjustableBurst) engine.longestLen.set(select(inUse, lens));
}

function instanceName(client: string, role: string, buses: readonly BusSpec[], engines: number): string {
  return [client.toLowerCase(), ...(engines > 1 ? [buses[0].memory] : []), role].join('_');
}

/** The most beats that a client can have asked a bus for. */
export function readsInFlightOf(spec: NvdlaSpec, client: ReadClient): number {
  return most(busesOf(spec), (bus) => bufferBeatsOf(spec, client, bus));
}

/** `links` are the client's places on the hub of each bus. */
export function serveReader(spec: NvdlaSpec, client: ReadClient, port: ReadPort, links: readonly ReadLink[]): void {
  const engines = enginesOf(spec);
  const engineInUse = choiceOf(port.isPrimary, engines.length);
  const runs = port.runs.route(engineInUse, engines.length);
  const words = engines.map((served, i) => {
    const buses = served.map((bus) => busesOf(spec)[bus]);
    const bufferBeats = most(buses, (bus) => bufferBeatsOf(spec, client, bus));
    const reader = new AxiReader({ ...engineParams(spec, buses), bufferBeats });
    reader.named(instanceName(client, 'reader', buses, engines.length));
    runs[i].to(reader.runs);

    const busInUse = choiceOf(port.isPrimary, served.length);
    limitBursts(reader, buses, busInUse);
    reader.link.bursts.route(busInUse, served.length).forEach((bursts, j) => {
      const hub = links[served[j]].bursts;
      bursts.map(({ address, len }) => ({ address, len: len.truncate(hub.data.len.width) })).to(hub);
    });
    const replies = served.map((bus) => links[bus].beats);
    reader.link.beats.set(select(busInUse, replies));
    return reader.words;
  });
  choose(engineInUse, words).to(port.atoms);
  if (links.length > 1) {
    const isAstray = mux(port.isPrimary, links[1].beats.valid, links[0].beats.valid);
    assert(isAstray.not(), `${client} keeps to one memory while a run is under way`);
  }
}

/** `links` are the client's places on the hub of each bus. */
export function serveWriter(spec: NvdlaSpec, client: WriteClient, port: WritePort, links: readonly WriteLink[]): void {
  const engines = enginesOf(spec);
  const engineInUse = choiceOf(port.isPrimary, engines.length);
  const runs = port.runs.route(engineInUse, engines.length);
  const atoms = port.atoms.route(engineInUse, engines.length);
  const idle = engines.map((served, i) => {
    const buses = served.map((bus) => busesOf(spec)[bus]);
    const writer = new AxiWriter({ ...engineParams(spec, buses), maxInFlight: most(buses, writesInFlightOf) });
    writer.named(instanceName(client, 'writer', buses, engines.length));
    runs[i].to(writer.runs);
    atoms[i].to(writer.words);

    const busInUse = choiceOf(port.isPrimary, served.length);
    limitBursts(writer, buses, busInUse);
    writer.link.beats.route(busInUse, served.length).forEach((beats, j) => {
      const hub = links[served[j]].beats;
      const len = beats.data.burst.len.truncate(hub.data.burst.len.width);
      beats.map(({ burst, beat }) => ({ burst: { address: burst.address, len }, beat })).to(hub);
    });
    writer.link.confirms.set(any(served.map((bus) => links[bus].confirms)));
    return writer.isIdle;
  });
  port.isIdle.set(all(idle));
}
