// The lint rule that keeps imports pointing one way.
import { isBuiltin } from 'node:module';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** Each may import from itself and from those before it. A unit may not import from another unit. */
const LAYERS = [
  /^dsl\/layout\//,
  /^dsl\//,
  /^sim\//,
  /^generators\/cells\//,
  /^generators\/parts\//,
  /^generators\/[^/]+\//,
  /^generators\/[^/]+$/,
  /^flows\//,
  /^cli\//,
];

function layerOf(path) {
  const rank = LAYERS.findIndex((layer) => layer.test(path));
  return rank < 0 ? { rank: Infinity, name: path } : { rank, name: LAYERS[rank].exec(path)[0] };
}

/** Why the file `from` may not import `specifier`, if it may not. */
export function objection(from, specifier) {
  const isPackage = !specifier.startsWith('.') && specifier !== 'burin';
  const to = specifier === 'burin' ? 'index.js' : fromRoot(resolve(ROOT, dirname(from), specifier));
  const isModel = /^generators\/.*\/model(\/|\.ts$)/.test(from);

  if (isModel || /^(sim\/trace|dsl\/layout)\//.test(from)) {
    if (isPackage && !isBuiltin(specifier))
      return `This file is copied into standalone models, which have no packages.`;
  }
  if (isPackage) return undefined;
  if (isModel && /^dsl\/(?!layout\/)|\/rtl(\/|\.js$)/.test(to)) {
    return 'A golden model is a second opinion: it imports neither rtl/ nor any of dsl/ but layout/.';
  }
  if (from.startsWith('sim/trace/') && !/^(sim\/trace|dsl\/layout)\//.test(to)) {
    return 'sim/trace/ is copied into standalone models, so it imports only from dsl/layout/.';
  }
  const [importer, imported] = [layerOf(from), layerOf(to)];
  if (importer.rank === Infinity || imported.rank < importer.rank || imported.name === importer.name) return undefined;
  return `${importer.name} may not import from ${imported.name}. Move what they share into an earlier layer.`;
}

function fromRoot(file) {
  return relative(ROOT, file).replaceAll('\\', '/');
}

export const layers = {
  meta: { type: 'problem', schema: [] },
  create: (context) => ({
    'ImportDeclaration, ImportExpression, ExportAllDeclaration, ExportNamedDeclaration'({ source }) {
      const message = typeof source?.value === 'string' && objection(fromRoot(context.filename), source.value);
      if (message) context.report({ node: source, message });
    },
  }),
};
