/** Module hooks that let Node import a user's `.ts` files. Node runs them on a thread of their own. */

import type { LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import ts from '#typescript';
import { compileSource } from '../../dsl/naming/transform.js';
import { lineAt, readText } from '../../sim/trace/text.js';
import { shownPath } from '../package.js';
import { findTypeScript, isTypeScript } from './typescript-files.js';

const BURIN = new URL('../../index.js', import.meta.url).href;
const NAMING_RUNTIME = new URL('../../dsl/naming/runtime.js', import.meta.url).href;

/** Only an error's plain fields reach the main thread, so a code stands in for `InputError`. */
const sourceError = (message: string): Error => Object.assign(new Error(message), { code: 'BURIN_SOURCE' });

export const resolve: ResolveHook = async (specifier, context, next) => {
  // A second copy of Burin would have classes and elaboration state of its own.
  if (specifier === 'burin') return { url: BURIN, shortCircuit: true };
  const { parentURL = '' } = context;
  if (!isTypeScript(parentURL)) return next(specifier, context);

  if (specifier.startsWith('.')) {
    const file = findTypeScript(fileURLToPath(new URL(specifier, parentURL)));
    if (file !== undefined) return next(pathToFileURL(file).href, context);
  }
  try {
    return await next(specifier, context);
  } catch (error) {
    if (specifier === 'zod') return next(specifier, { ...context, parentURL: BURIN });
    if ((error as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw error;
    const file = fileURLToPath(parentURL);
    const text = readText(file);
    const at = Math.max(text.indexOf(`'${specifier}'`), text.indexOf(`"${specifier}"`));
    throw sourceError(`${shownPath(file)}:${lineAt(text, at)}: cannot find ${specifier}`);
  }
};

export const load: LoadHook = (url, context, next) => {
  if (!isTypeScript(url)) return next(url, context);
  const file = fileURLToPath(url);
  const text = readText(file);
  const { outputText, diagnostics = [] } = compileSource(text, file, NAMING_RUNTIME);
  for (const { start = 0, messageText } of diagnostics) {
    throw sourceError(
      `${shownPath(file)}:${lineAt(text, start)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
  }
  return { format: 'module', source: outputText, shortCircuit: true };
};
