export interface ClockGatePins {
  readonly CP: boolean;
  readonly E: boolean;
  readonly TE: boolean;
}

/** Gives `Q` for each change of the inputs. A pulse passes whole if an enable was high just before it began. */
export function createModel(): (pins: ClockGatePins) => boolean {
  let passes = false;
  return ({ CP, E, TE }) => {
    if (!CP) passes = E || TE;
    return CP && passes;
  };
}
