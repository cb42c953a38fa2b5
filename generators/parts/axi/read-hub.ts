import { assert, delay, Flow, indexBits, Module, output, range, reg, sink, stream, when } from '../../../dsl/index.js';
import { Burst } from './bursts.js';
import { AxiAddress, axiReadMaster, connectAxi, type AxiBus, type AxiReadMaster } from './channels.js';
import { addressOf, forPins, hubControl, isBelowLimit, takeTurns, type AxiHubParams } from './hub.js';
import { ReadBeat, type ReadLink } from './reader.js';

/**
 * Shares AR and R among readers, whose replies may come in any order across ids. Each way takes one cycle, and R is
 * always ready. It asks for one beat a cycle, as R can bring no more: so readers queue here, by their weights, and not
 * in the memory, where a reader with a large buffer would lengthen the latency of all.
 */
export class AxiReadHub extends Module<AxiHubParams> {
  control = hubControl(this.params);
  links: ReadLink[] = range(this.params.engines).map(() => ({
    bursts: sink(Burst(this.params.bus)),
    beats: output(Flow(ReadBeat(this.params.bus))),
  }));
  axi = axiReadMaster(this.params.bus);

  build(): void {
    const { bus, engines } = this.params;
    const { ar, r } = this.axi;

    r.ready.set(true);
    const hasReply = delay(r.valid, { reset: false });
    const reply = delay(r.data, { enable: r.valid });
    this.links.forEach(({ beats }, id) => {
      const isOwn = reply.id.truncate(indexBits(engines)).eq(id);
      beats.set({ valid: hasReply.and(isOwn), data: { data: reply.data, last: reply.last } });
    });
    assert(r.valid.implies(r.data.id.lt(engines)), 'read data bears the id of a reader');

    const requests = this.links.map(({ bursts }) => bursts);
    const granted = takeTurns(requests, this.control);
    const pause = reg(granted.data.item.len.type, { reset: 0 });
    const hasRoom = isBelowLimit(this.control, granted.fire, hasReply.and(reply.last));
    const request = stream(AxiAddress(bus));
    const isOpen = hasRoom.and(pause.isZero());
    request.valid.set(granted.valid.and(isOpen));
    request.data.set(addressOf(bus, granted.data.index, granted.data.item));
    granted.ready.set(request.ready.and(isOpen));
    when(granted.fire, () => pause.set(granted.data.item.len)).elseWhen(pause.anySet(), () =>
      pause.set(pause.subWrap(1)),
    );
    const arStage = forPins(request);
    arStage.to(ar);
  }
}

export function connectReadLink(reader: ReadLink, hub: ReadLink): void {
  reader.bursts.to(hub.bursts);
  reader.beats.set(hub.beats);
}

/** Puts readers on the module's own AXI port, through a hub in which they take equal turns. */
export function shareReads(bus: AxiBus, readers: readonly { readonly link: ReadLink }[], axi: AxiReadMaster): void {
  const readHub = new AxiReadHub({ bus, engines: readers.length });
  readers.forEach(({ link }, i) => connectReadLink(link, readHub.links[i]));
  connectAxi(readHub.axi, axi);
}
