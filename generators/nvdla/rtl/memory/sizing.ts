/** How much each client of the memory interface may have in flight. */

import { readBufferBeats, writesInFlight } from '../../../parts/axi/index.js';
import { SHALLOWEST_RAM } from '../../../parts/fifo.js';
import type { BusSpec, NvdlaSpec, ReadClient } from '../../parameters.js';
import { sdpLanes } from '../links.js';

/** An element's operands for the adder and the multiplier, two bytes each. */
const OPERAND_BYTES = 4;
/** The bursts of other clients that a buffer lasts through, while its own waits for a turn. */
const BURSTS_AHEAD = 3;
/** A spec names only the latency of reads. Writes are given as long, and at least this. */
const LEAST_WRITE_LATENCY = 64;

/** The most that a client can use in a cycle. */
function atomsPerCycle(spec: NvdlaSpec, client: ReadClient): number {
  const bytes: Record<ReadClient, number> = {
    CDMA_DAT: spec.atomBytes,
    CDMA_WT: spec.atomBytes,
    SDP: sdpLanes(spec),
    SDP_B: OPERAND_BYTES * spec.bsThroughput,
    SDP_N: OPERAND_BYTES * spec.bnThroughput,
    SDP_E: OPERAND_BYTES * spec.ewThroughput,
    PDP: spec.pdpThroughput,
    CDP: spec.cdpThroughput,
    BDMA: spec.atomBytes,
    RBK: spec.atomBytes,
  };
  return Math.min(1, bytes[client] / spec.atomBytes);
}

/** The buffer with which a client keeps its rate at the bus's latency. The least RAM is smaller than any registers. */
export function bufferBeatsOf(spec: NvdlaSpec, client: ReadClient, bus: BusSpec): number {
  const atomsInBeat = bus.dataBits / (8 * spec.atomBytes);
  // Lines begin and end anywhere in a wide beat, so count on only half of it.
  const usefulAtoms = atomsInBeat > 1 ? atomsInBeat / 2 : atomsInBeat;
  const beatsPerCycle = Math.min(1, atomsPerCycle(spec, client) / usefulAtoms);
  return Math.max(SHALLOWEST_RAM, readBufferBeats(bus, bus.latency + BURSTS_AHEAD * bus.maxBurst, beatsPerCycle));
}

/** The bursts that one writer may have in flight. */
export function writesInFlightOf({ latency }: BusSpec): number {
  return writesInFlight(Math.max(latency, LEAST_WRITE_LATENCY));
}
