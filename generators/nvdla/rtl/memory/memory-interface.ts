import { Module, mux, type UInt } from '../../../../dsl/index.js';
import { axiMaster, AxiReadHub, AxiWriteHub, connectAxi, type HubControl } from '../../../parts/axi/index.js';
import { registerFile } from '../../../parts/register-file.js';
import { busesOf, readClientsOf, writeClientsOf, type BusSpec } from '../../parameters.js';
import { memoryInterfaceRegisters } from '../../registers/memory-interface.js';
import { blockPort, type WithSpec } from '../links.js';
import { readsInFlightOf, serveReader, serveWriter } from './clients.js';
import { servedReadPort, servedWritePort } from './ports.js';
import { writesInFlightOf } from './sizing.js';

export { connectReader, connectWriter } from './ports.js';

/** The largest limit that the registers can set. */
const LARGEST_LIMIT = 255;

/** Holds only the clients that the spec has. */
function byClient<Client extends string, Port>(clients: readonly Client[], port: () => Port): Record<Client, Port> {
  return Object.fromEntries(clients.map((client) => [client, port()])) as Record<Client, Port>;
}

/**
 * MCIF and CVIF: the DMA of every client, on one or two AXI buses. A client's id is its place in `readClientsOf` or
 * `writeClientsOf`. A run's first atom comes 5 cycles later than the memory's latency.
 */
export class MemoryInterface extends Module<WithSpec> {
  readers = byClient(readClientsOf(this.params.spec), () => servedReadPort(this.params.spec));
  writers = byClient(writeClientsOf(this.params.spec), () => servedWritePort(this.params.spec));
  /** These two follow `busesOf`. */
  buses = busesOf(this.params.spec).map((bus) => axiMaster(bus));
  registers = busesOf(this.params.spec).map(() => blockPort());

  build(): void {
    const { spec } = this.params;
    const hubs = busesOf(spec).map((bus, i) => this.hubsOf(bus, i));
    readClientsOf(spec).forEach((client, id) => {
      const links = hubs.map(({ reads }) => reads.links[id]);
      serveReader(spec, client, this.readers[client], links);
    });
    writeClientsOf(spec).forEach((client, id) => {
      const links = hubs.map(({ writes }) => writes.links[id]);
      serveWriter(spec, client, this.writers[client], links);
    });
  }

  private hubsOf(busSpec: BusSpec, index: number): { reads: AxiReadHub; writes: AxiWriteHub } {
    const { spec } = this.params;
    const { memory, dataBits, addressBits, maxBurst } = busSpec;
    const [readers, writers] = [readClientsOf(spec), writeClientsOf(spec)];
    const bus = { dataBits, addressBits, maxBurst };
    const mostReads = readers.reduce((total, client) => total + readsInFlightOf(spec, client), 0);
    const mostWrites = writers.length * writesInFlightOf(busSpec);
    const reads = new AxiReadHub({ bus, engines: readers.length, maxInFlight: Math.max(LARGEST_LIMIT, mostReads) });
    const writes = new AxiWriteHub({ bus, engines: writers.length, maxInFlight: Math.max(LARGEST_LIMIT, mostWrites) });
    connectAxi(reads.named(`${memory}_reads`).axi, this.buses[index]);
    connectAxi(writes.named(`${memory}_writes`).axi, this.buses[index]);

    const [readControl, writeControl] = [reads.control!, writes.control!];
    const { fields } = registerFile(memoryInterfaceRegisters, this.registers[index], {
      reads: { IDLE: readControl.isIdle.and(writeControl.isIdle) },
    });
    readers.forEach((client, id) => readControl.weights[id].set(fields[`RD_WEIGHT_${client}`]));
    writers.forEach((client, id) => writeControl.weights[id].set(fields[`WR_WEIGHT_${client}`]));
    setLimit(readControl, fields.RD_OS_CNT);
    setLimit(writeControl, fields.WR_OS_CNT);
    return { reads, writes };
  }
}

/** The field holds the bursts that may be in flight, minus one. All ones, as after reset, means no limit. */
function setLimit({ limit }: HubControl, field: UInt): void {
  limit.set(mux(field.allSet(), 2 ** limit.width - 1, field.addWrap(1)));
}
