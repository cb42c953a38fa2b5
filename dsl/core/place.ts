import { isAbsolute, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

/** A point in the user's source. The stack is captured at once, but only put into words if an error needs it. */
export type Place = Pick<Error, 'stack'>;

const LANGUAGE_FOLDER = fileURLToPath(new URL('..', import.meta.url));

/** Enough to climb out of the deepest library function. */
export const STACK_FRAMES = 20;

export const here = (): Place => new Error();

/** Where `new` was called for this class. A class's own constructors, written or not, do not count. */
export function whereMade(constructor: abstract new (...args: never[]) => unknown): Place {
  const place = {};
  Error.captureStackTrace(place, constructor);
  return place;
}

/** The innermost `file:line` that lies outside the language itself. */
export function describePlace(place: Place): string {
  for (const frame of (place.stack ?? '').split('\n').slice(1)) {
    const [, location, line] = /^\s*at (?:async )?(?:[^(/]*\()?(.+?):(\d+):\d+\)?$/.exec(frame) ?? [];
    const file = location?.startsWith('file:') ? fileURLToPath(location) : location;
    if (!file || !isAbsolute(file) || file.startsWith(LANGUAGE_FOLDER)) continue;
    const nearby = relative(process.cwd(), file);
    return `${nearby.startsWith('..') ? file : nearby}:${line}`;
  }
  return 'an unknown place';
}
