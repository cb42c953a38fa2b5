import type { Code, Type } from './code.js';

/** A function to call if the word at `address` is not 0. */
export interface Errand {
  readonly address: number;
  readonly callee: number;
}

const WORDS_IN_TEST = 8;

/** Runs errands in order. Most are idle and branches cost more than loads, so it first tests several words at once. */
export function writeDispatch(code: Code, errands: readonly Errand[], type: Type): void {
  const whenAny = (some: readonly Errand[], body: () => unknown): void => {
    some.forEach(({ address }, index) =>
      index === 0 ? code.load(address, type) : code.load(address, type).apply('or', type),
    );
    code.integer(0, type).apply('ne', type).when(body);
  };
  for (let first = 0; first < errands.length; first += WORDS_IN_TEST) {
    const some = errands.slice(first, first + WORDS_IN_TEST);
    const runEach = (): void => some.forEach((errand) => whenAny([errand], () => code.call(errand.callee)));
    if (errands.length > WORDS_IN_TEST) whenAny(some, runEach);
    else runEach();
  }
}
