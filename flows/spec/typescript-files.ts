import { existsSync } from 'node:fs';
import { join } from 'node:path';

export function isTypeScript(path: string): boolean {
  return /\.m?ts$/.test(path);
}

/** The TypeScript file that an import's path means, whether that ends in `.js`, in `.ts` or in neither. */
export function findTypeScript(path: string): string | undefined {
  const candidates = [path.replace(/\.(m?)js$/, '.$1ts'), `${path}.ts`, join(path, 'index.ts')];
  return candidates.find((file) => isTypeScript(file) && existsSync(file));
}
