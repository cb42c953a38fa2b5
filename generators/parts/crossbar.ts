import { assert, indexBits, Module, range, sink, source, Stream, Struct, UInt } from '../../dsl/index.js';
import type { Type } from '../../dsl/index.js';
import { Arbiter } from './arbiter.js';

export interface CrossbarParams<T extends Type> {
  readonly type: T;
  readonly inputs: number;
  readonly outputs: number;
  /** How each output chooses among the inputs that want it: in turn, which is the default, or the lowest first. */
  readonly policy?: 'roundRobin' | 'priority';
}

/**
 * Takes each item to the output that its `destination` names, where `origin` tells its input. Every output has its own
 * arbiter, so routes that share no port all move an item every cycle. Latency 0 and no storage: add `buffer()` or
 * `skid()` to the streams where timing needs it. An item that waits holds up those behind it.
 */
export class Crossbar<T extends Type> extends Module<CrossbarParams<T>> {
  in = range(this.params.inputs).map(() =>
    sink(Struct({ destination: UInt(indexBits(this.params.outputs)), item: this.params.type })),
  );
  out = range(this.params.outputs).map(() =>
    source(Struct({ origin: UInt(indexBits(this.params.inputs)), item: this.params.type })),
  );

  build(): void {
    const { type, inputs, outputs, policy = 'roundRobin' } = this.params;
    const routes = this.in.map((from, i) => {
      const { destination, item } = from.data;
      if (outputs < 2 ** destination.width)
        assert(from.valid.implies(destination.lt(outputs)), `input ${i} names an output that does not exist`);
      return new Stream<T>({ valid: from.valid, ready: from.ready, data: item }).route(destination, outputs);
    });
    const arbiters = this.out.map(() => new Arbiter({ type, inputs, policy }));
    arbiters.forEach((arbiter, output) => {
      routes.forEach((branches, input) => branches[output].to(arbiter.in[input]));
      const { valid, ready, data } = this.out[output];
      valid.set(arbiter.out.valid);
      data.origin.set(arbiter.out.data.index);
      data.item.set(arbiter.out.data.item);
      arbiter.out.ready.set(ready);
    });
  }
}
