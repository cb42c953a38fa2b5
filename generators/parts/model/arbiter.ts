export interface ArbiterSpec {
  readonly inputs: number;
  readonly policy: 'roundRobin' | 'priority' | 'weighted';
}

export interface ArbiterModel {
  /** Chooses the input whose item goes next, if any has one. Only the weighted policy looks at `weights`. */
  grant(requests: readonly boolean[], weights: readonly number[]): number | undefined;
}

export function createModel({ inputs, policy }: ArbiterSpec): ArbiterModel {
  let holder = inputs - 1;
  let itemsLeft = 0;
  return {
    grant(requests, weights) {
      if (!requests.includes(true)) return undefined;
      if (policy === 'priority') return requests.indexOf(true);
      if (itemsLeft === 0 || !requests[holder]) {
        do holder = (holder + 1) % inputs;
        while (!requests[holder]);
        itemsLeft = policy === 'weighted' ? Math.max(1, weights[holder]) : 1;
      }
      itemsLeft--;
      return holder;
    },
  };
}
