/** Loads a user's own `.ts` unit, with no build step of theirs. */

import { register } from 'node:module';
import { join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { InputError } from '../../dsl/layout/index.js';
import { isUnit, type Unit } from '../../sim/unit.js';
import { PACKAGE_ROOT, pathWithin, RUNS_COMPILED, shownPath } from '../package.js';

let hooked = false;

export async function loadUserUnit(file: string): Promise<Unit> {
  // Under vitest, Vite compiles whatever is imported.
  if (RUNS_COMPILED && !hooked) {
    hooked = true;
    process.setSourceMapsEnabled(true);
    // The user's frame must stay on the stack, however deep in Burin an error is thrown.
    Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 40);
    register('./typescript-hooks.js', import.meta.url);
  }
  let exports: Record<string, unknown>;
  try {
    exports = (await import(pathToFileURL(resolve(file)).href)) as Record<string, unknown>;
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { code, message } = error as NodeJS.ErrnoException;
    throw new InputError(code === 'BURIN_SOURCE' ? message : (describeUserError(error) ?? `${file}: ${message}`));
  }
  if (isUnit(exports.default)) return exports.default;
  const units = Object.values(exports).filter(isUnit);
  if (units.length === 1) return units[0];
  throw new InputError(`${file}: expected "export default defineUnit({ ... })"`);
}

/** An error that was thrown in or below a user's own code, as a message about their line. */
export function describeUserError(error: unknown): string | undefined {
  if (!hooked || !(error instanceof Error)) return undefined;
  const frames = (error.stack ?? '').matchAll(
    /^(?:\s+at (?:.*? \(|async )?)?((?:file:|\/|\w:\\).*\.m?ts):(\d+)(?::\d+\)?)?$/gm,
  );
  for (const [, location, line] of frames) {
    const file = location.startsWith('file:') ? fileURLToPath(location) : location;
    if (pathWithin(join(PACKAGE_ROOT, 'dist'), file) !== undefined) continue;
    return `${shownPath(file)}:${line}: ${error.name === 'Error' ? '' : `${error.name}: `}${error.message}`;
  }
  return undefined;
}
