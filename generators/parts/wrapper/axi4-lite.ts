import { Bool, connect, input, Module, mux, output, reg, stateMachine, UInt, when } from '../../../dsl/index.js';
import { csbHostPort, RegisterAccess, type RegisterWindow } from './access.js';

const [OKAY, SLVERR] = [0b00, 0b10];

export type AxiLitePort = Readonly<
  Record<`${'aw' | 'w' | 'b' | 'ar' | 'r'}${'valid' | 'ready'}`, Bool> &
    Record<`${'aw' | 'ar'}${'addr' | 'prot'}` | 'wdata' | 'wstrb' | 'bresp' | 'rdata' | 'rresp', UInt>
>;

export function axiLitePort({ addressBits }: RegisterWindow): AxiLitePort {
  return {
    awaddr: input(UInt(addressBits)),
    awprot: input(UInt(3)),
    awvalid: input(Bool),
    awready: output(Bool),
    wdata: input(UInt(32)),
    wstrb: input(UInt(4)),
    wvalid: input(Bool),
    wready: output(Bool),
    bresp: output(UInt(2)),
    bvalid: output(Bool),
    bready: input(Bool),
    araddr: input(UInt(addressBits)),
    arprot: input(UInt(3)),
    arvalid: input(Bool),
    arready: output(Bool),
    rdata: output(UInt(32)),
    rresp: output(UInt(2)),
    rvalid: output(Bool),
    rready: input(Bool),
  };
}

/**
 * An AXI4-Lite subordinate with one access under way. It leaves a request on the bus until it is done, and so stores
 * neither address nor data. Reads and writes that wait together take turns. No output depends on an input through logic.
 */
export class AxiLiteBridge extends Module<RegisterWindow> {
  bus = axiLitePort(this.params);
  csb = csbHostPort(this.params);

  build(): void {
    const { bus } = this;
    const access = new RegisterAccess(this.params);
    connect(access.csb, this.csb);

    const isWrite = reg(Bool, { reset: false });
    const wantsWrite = bus.awvalid.and(bus.wvalid);
    const isTaken = mux(isWrite, bus.bready, bus.rready);
    const state = stateMachine({
      idle: (goto) => {
        when(wantsWrite.or(bus.arvalid), () => {
          isWrite.set(wantsWrite.and(bus.arvalid.implies(isWrite.not())));
          goto('accessing');
        });
      },
      accessing: (goto) => void when(access.isDone, () => goto('responding')),
      responding: (goto) => void when(isTaken, () => goto('idle')),
    });

    access.request.set({
      valid: state.eq('accessing'),
      write: isWrite,
      address: mux(isWrite, bus.awaddr, bus.araddr),
      data: bus.wdata,
      strobes: bus.wstrb,
    });
    const takesWrite = access.isDone.and(isWrite);
    bus.awready.set(takesWrite);
    bus.wready.set(takesWrite);
    bus.arready.set(access.isDone.and(isWrite.not()));

    const isResponding = state.eq('responding');
    const response = mux(access.answer.isRefused, SLVERR, OKAY);
    bus.bvalid.set(isResponding.and(isWrite));
    bus.bresp.set(response);
    bus.rvalid.set(isResponding.and(isWrite.not()));
    bus.rresp.set(response);
    bus.rdata.set(access.answer.data);
  }
}
