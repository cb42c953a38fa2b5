// npm runs this after `npm ci` and before packing, but also before every `npx gen` in a checkout, which must stay quick.
import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import './build.js';

if (process.env.npm_command !== 'exec') {
  const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
  const declarationsOnly = ['--noEmit', 'false', '--emitDeclarationOnly', '--noCheck'];
  process.exitCode = spawnSync(process.execPath, [tsc, ...declarationsOnly], { stdio: 'inherit' }).status ?? 1;
}
