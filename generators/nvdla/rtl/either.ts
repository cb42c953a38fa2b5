import { choose, mux, Stream, zero } from '../../../dsl/index.js';
import type { Bool, Type } from '../../../dsl/index.js';

/**
 * Sends a layer's items along one of two paths. The other sees only zeros, and so holds still. `isChosen` may change
 * only while both are empty. Without it, there is only the `usual` path.
 */
export function either<In extends Type, Out extends Type>(
  from: Stream<In>,
  isChosen: Bool | undefined,
  paths: Readonly<Record<'chosen' | 'usual', (items: Stream<In>) => Stream<Out>>>,
): Stream<Out> {
  if (!isChosen) return paths.usual(from);
  const branches = from.route(isChosen.asUInt(), 2);
  const [usual, chosen] = [isChosen.not(), isChosen].map((isTaken, i) => {
    const { valid, ready } = branches[i];
    return new Stream<In>({ valid, ready, data: mux<In>(isTaken, from.data, zero(from.data.type as In)) });
  });
  return choose(isChosen.asUInt(), [paths.usual(usual), paths.chosen(chosen)]);
}
