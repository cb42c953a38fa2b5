/** Paths, of which a layer takes one. The choice may change only while all are empty. */

import { choose, mux, Stream, zero } from '../../../dsl/index.js';
import type { Bool, Type, UInt } from '../../../dsl/index.js';

type Paths<Name extends string, In extends Type, Out extends Type> = Readonly<
  Record<Name, (items: Stream<In>) => Stream<Out>>
>;

/** Without `isWide`, only the narrow path is built. */
export function narrowOrWide<In extends Type, Out extends Type>(
  from: Stream<In>,
  isWide: Bool | undefined,
  { narrow, wide }: Paths<'narrow' | 'wide', In, Out>,
): Stream<Out> {
  if (!isWide) return narrow(from);
  const branches = from.route(isWide.asUInt(), 2);
  return choose(isWide.asUInt(), [narrow(branches[0]), wide(branches[1])]);
}

/** Without `isFloat`, only the integer path is built. The path that is not taken holds still. */
export function integerOrFloat<In extends Type, Out extends Type>(
  from: Stream<In>,
  isFloat: Bool | undefined,
  { integer, float }: Paths<'integer' | 'float', In, Out>,
): Stream<Out> {
  if (!isFloat) return integer(from);
  const [integers, floats] = routeQuietly(from, isFloat.asUInt(), 2);
  return choose(isFloat.asUInt(), [integer(integers), float(floats)]);
}

/** As `route`, but the branches that are not taken see zeros, and so hold still. */
export function routeQuietly<T extends Type>(from: Stream<T>, index: UInt, count: number): Stream<T>[] {
  return from.route(index, count).map(({ valid, ready }, i) => {
    const data = mux<T>(index.eq(i), from.data, zero(from.data.type as T));
    return new Stream<T>({ valid, ready, data });
  });
}
