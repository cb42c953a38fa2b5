import { connect, output, sink, source } from '../../../../dsl/index.js';
import { busSide, Interrupt, SdpResults, Sums, blockPort, writePort } from '../links.js';
import { sdpReadPorts } from '../sdp/rdma.js';
import { Sdp } from '../sdp/sdp.js';
import { activityOf, gatedEngine, Partition } from './partition.js';

/** SDP. */
export class PartitionP extends Partition {
  registers = { SDP_RDMA: blockPort(), SDP: blockPort() };
  interrupts = { SDP: output(Interrupt) };
  readers = sdpReadPorts(this.params.spec);
  writers = { SDP: writePort(this.params.spec) };
  sums = sink(Sums(this.params.spec));
  toPdp = this.params.spec.pdp ? source(SdpResults(this.params.spec)) : undefined;

  protected letter(): string {
    return 'p';
  }

  build(): void {
    const { spec } = this.params;
    const sdp = gatedEngine(
      this.gating,
      () => new Sdp({ spec }),
      ({ registers, rdmaRegisters }) => activityOf(registers, rdmaRegisters),
    );
    connect({ SDP_RDMA: busSide(sdp.rdmaRegisters), SDP: busSide(sdp.registers) }, this.registers);
    connect(sdp.readers, this.readers);
    connect(sdp.writer, this.writers.SDP);
    this.interrupts.SDP.set(sdp.interrupt);
    this.sums.to(sdp.sums);
    if (sdp.toPdp && this.toPdp) (spec.retiming ? sdp.toPdp.skid().buffer() : sdp.toPdp).to(this.toPdp);
  }
}
