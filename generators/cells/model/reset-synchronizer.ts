export interface ResetSynchronizerSpec {
  readonly stages: number;
}

/** The pins' levels, so the resets are active when false. */
export interface ResetInputs {
  readonly rawReset: boolean;
  readonly testMode: boolean;
  readonly directReset: boolean;
}

export interface ResetSynchronizerModel {
  /** Applies the inputs, and returns the output. */
  apply(inputs: ResetInputs): boolean;
  /** One rising edge. */
  clock(): void;
}

export function createModel({ stages }: ResetSynchronizerSpec): ResetSynchronizerModel {
  let isHeld = true;
  let edgesSinceRelease = 0;
  return {
    apply({ rawReset, testMode, directReset }) {
      isHeld = !(testMode ? directReset : rawReset);
      if (isHeld) edgesSinceRelease = 0;
      return testMode ? directReset : edgesSinceRelease >= stages;
    },
    clock() {
      if (!isHeld) edgesSinceRelease++;
    },
  };
}
