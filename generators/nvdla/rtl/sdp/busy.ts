import { Bool, reg, when } from '../../../../dsl/index.js';

/** High from the cycle after `starts` to that of `ends`. */
export function busyBetween(starts: Bool, ends: Bool): Bool {
  const busy = reg(Bool, { reset: false });
  when(starts.or(ends), () => busy.set(starts));
  return busy;
}
