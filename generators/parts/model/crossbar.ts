export interface CrossbarSpec {
  readonly inputs: number;
  readonly outputs: number;
}

export interface CrossbarModel {
  send(input: number, output: number, item: bigint): void;
  /** How many items are on their way to an output. */
  countFor(output: number): number;
  /** The oldest item on a route. Routes keep their own order, and none among each other. */
  deliver(input: number, output: number): bigint | undefined;
}

export function createModel({ inputs, outputs }: CrossbarSpec): CrossbarModel {
  const routes = Array.from({ length: outputs }, () => Array.from({ length: inputs }, (): bigint[] => []));
  return {
    send: (input, output, item) => void routes[output][input].push(item),
    countFor: (output) => routes[output].flat().length,
    deliver: (input, output) => routes[output].at(input)?.shift(),
  };
}
