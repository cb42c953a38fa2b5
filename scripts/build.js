// Compiles the sources to dist/, one file at a time and only where they changed. `tsc` checks the types.
// It stands in for `tsc` because hardware files are compiled with their variables' names (dsl/naming/transform.ts).
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const FOLDERS = ['dsl', 'sim', 'generators', 'flows', 'cli', 'bench'];
const COMPILER = ['dsl/naming/transform.ts', 'dsl/naming/scope.ts'];

const filesIn = (folder) =>
  (existsSync(folder) ? readdirSync(folder, { recursive: true }) : []).map(
    (file) => `${folder}/${file.replaceAll('\\', '/')}`,
  );
const outputOf = (source) => `dist/${source.replace(/\.ts$/, '.js')}`;
const modified = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;

function writeWhole(file, text) {
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, text);
  renameSync(`${file}.${process.pid}`, file);
}

async function loadCompiler() {
  const { default: ts } = await import('#typescript');
  const compilerOptions = { target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.ESNext };
  for (const source of COMPILER) {
    writeWhole(outputOf(source), ts.transpileModule(readFileSync(source, 'utf8'), { compilerOptions }).outputText);
  }
  return Object.assign({}, ...(await Promise.all(COMPILER.map((source) => import(`../${outputOf(source)}`)))));
}

const sources = ['index.ts', ...FOLDERS.flatMap(filesIn)].filter(
  (file) => /(?<!\.d)\.ts$/.test(file) && existsSync(file),
);
const compilerModified = Math.max(...COMPILER.map(modified));
const stale = sources.filter((source) => modified(outputOf(source)) <= Math.max(modified(source), compilerModified));

if (stale.length > 0) {
  const { compileSource, describesHardware } = await loadCompiler();
  for (const source of stale) {
    const runtime = describesHardware(source)
      ? `./${posix.relative(dirname(source), 'dsl/naming/runtime.js')}`
      : undefined;
    writeWhole(outputOf(source), compileSource(readFileSync(source, 'utf8'), source, runtime).outputText);
  }
}

const isTemplate = (file) => /\.(hbs|css)$/.test(file);
for (const template of filesIn('flows').filter(isTemplate)) {
  if (modified(outputOf(template)) <= modified(template)) writeWhole(outputOf(template), readFileSync(template));
}

for (const output of filesIn('dist')) {
  if (isTemplate(output) && !existsSync(output.slice('dist/'.length))) rmSync(output, { force: true });
  const stem = /^dist\/(.*?)\.(js|d\.ts)$/.exec(output)?.[1];
  if (stem && !existsSync(`${stem}.ts`)) rmSync(output, { force: true });
}
