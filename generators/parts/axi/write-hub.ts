import { assert, Bool, delay, indexBits, Module, output, range, reg, sink, stream, when } from '../../../dsl/index.js';
import { AxiAddress, AxiWriteData, axiWriteMaster, connectAxi, type AxiBus, type AxiWriteMaster } from './channels.js';
import { addressOf, forPins, hubControl, isBelowLimit, takeTurns, type AxiHubParams } from './hub.js';
import { WriteBeat, type WriteLink } from './writer.js';

/**
 * Shares AW, W and B among writers, whose responses may come in any order across ids. Each way takes one cycle, a beat
 * passes every cycle, and B is always ready. A burst's address and its first beat are offered without waiting for each
 * other.
 */
export class AxiWriteHub extends Module<AxiHubParams> {
  control = hubControl(this.params);
  links: WriteLink[] = range(this.params.engines).map(() => ({
    beats: sink(WriteBeat(this.params.bus)),
    confirms: output(Bool),
  }));
  axi = axiWriteMaster(this.params.bus);

  build(): void {
    const { bus, engines } = this.params;
    const { aw, w, b } = this.axi;

    b.ready.set(true);
    const hasReply = delay(b.valid, { reset: false });
    const replyId = delay(b.data.id.truncate(indexBits(engines)), { enable: b.valid });
    this.links.forEach(({ confirms }, id) => confirms.set(hasReply.and(replyId.eq(id))));
    assert(b.valid.implies(b.data.id.lt(engines)), 'a response bears the id of a writer');

    const offers = this.links.map(({ beats }) => beats);
    const granted = takeTurns(offers, this.control, ({ beat }) => beat.last);
    const { burst, beat } = granted.data.item;
    const isFirst = reg(Bool, { reset: true });
    when(granted.fire, () => isFirst.set(beat.last));

    // Both are ready from registers, so their valids may depend on that.
    const [address, data] = [stream(AxiAddress(bus)), stream(AxiWriteData(bus))];
    const hasRoom = isBelowLimit(this.control, address.valid, hasReply);
    granted.ready.set(data.ready.and(isFirst.implies(address.ready.and(hasRoom))));
    address.valid.set(granted.fire.and(isFirst));
    address.data.set(addressOf(bus, granted.data.index, burst));
    data.valid.set(granted.fire);
    data.data.set(beat);
    const awStage = forPins(address);
    awStage.to(aw);
    const wStage = forPins(data);
    wStage.to(w);
  }
}

export function connectWriteLink(writer: WriteLink, hub: WriteLink): void {
  writer.beats.to(hub.beats);
  writer.confirms.set(hub.confirms);
}

/** Puts writers on the module's own AXI port, through a hub in which they take equal turns. */
export function shareWrites(bus: AxiBus, writers: readonly { readonly link: WriteLink }[], axi: AxiWriteMaster): void {
  const writeHub = new AxiWriteHub({ bus, engines: writers.length });
  writers.forEach(({ link }, i) => connectWriteLink(link, writeHub.links[i]));
  connectAxi(writeHub.axi, axi);
}
