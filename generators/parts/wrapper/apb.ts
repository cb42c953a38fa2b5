import { Bool, connect, input, Module, output, UInt } from '../../../dsl/index.js';
import { csbHostPort, RegisterAccess, type RegisterWindow } from './access.js';

export type ApbPort = Readonly<
  Record<'psel' | 'penable' | 'pwrite' | 'pready' | 'pslverr', Bool> &
    Record<'paddr' | 'pprot' | 'pwdata' | 'pstrb' | 'prdata', UInt>
>;

export function apbPort({ addressBits }: RegisterWindow): ApbPort {
  return {
    psel: input(Bool),
    penable: input(Bool),
    pwrite: input(Bool),
    paddr: input(UInt(addressBits)),
    pprot: input(UInt(3)),
    pwdata: input(UInt(32)),
    pstrb: input(UInt(4)),
    pready: output(Bool),
    prdata: output(UInt(32)),
    pslverr: output(Bool),
  };
}

/** An APB4 completer. It starts in the setup phase, so it needs no `penable`. No output depends on an input through logic. */
export class ApbBridge extends Module<RegisterWindow> {
  bus = apbPort(this.params);
  csb = csbHostPort(this.params);

  build(): void {
    const { psel, pwrite, paddr, pwdata, pstrb, pready, prdata, pslverr } = this.bus;
    const access = new RegisterAccess(this.params);
    connect(access.csb, this.csb);
    access.request.set({ valid: psel, write: pwrite, address: paddr, data: pwdata, strobes: pstrb });
    pready.set(access.isDone);
    prdata.set(access.answer.data);
    pslverr.set(access.isDone.and(access.answer.isRefused));
  }
}
