/** Has Yosys rewrite other people's Verilog into the subset, one module and one set of parameters at a time. */
import { writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { cachedBuild } from '../cache.js';
import type { Overrides } from './elaborate/declarations.js';
import type { ForeignModules } from './elaborate/design.js';
import { filesBeside, isBlackBox, readSource, VerilogError, type Place, type Source } from './read/source.js';

const WRAPPER = 'burin_wrapper';
const RESULT = 'rewritten.v';

/** Each pass removes something that the subset lacks, or that `write_verilog` would spell as a function. */
const PASSES = [
  `hierarchy -check -top ${WRAPPER}`,
  `delete ${WRAPPER}`,
  'hierarchy -auto-top',
  'proc -norom',
  'setattr -unset keep_hierarchy',
  'setattr -mod -unset keep_hierarchy',
  'flatten -noscopeinfo',
  'chformal -remove',
  'memory_collect',
  'pmuxtree',
  'bmuxmap',
  'demuxmap',
  'opt_clean',
  `write_verilog -noattr ${RESULT}`,
];

export function foreignModules(sources: readonly Source[]): ForeignModules {
  const blackBoxes = sources.filter(isBlackBox);
  const read = withModulesUsed(blackBoxes, sources);
  const files = [...read, ...filesBeside(sources)];
  return async (name, overrides, usedAt) => {
    const wrapper = wrapperFor(name, overrides);
    const inputs = [wrapper, ...files.flatMap(({ file, text }) => [basename(file), text])];
    const entry = await cachedBuild(
      { kind: 'yosys', compiler: new URL('.', import.meta.url), inputs },
      async (folder) => {
        writeFileSync(join(folder, RESULT), await rewrite(name, usedAt, wrapper, read, files));
      },
    );
    return readSource(join(entry, RESULT));
  };
}

/** A black box may use our own modules, such as a RAM. Yosys is given only those, because it reads slowly. */
function withModulesUsed(blackBoxes: readonly Source[], sources: readonly Source[]): Source[] {
  const needed = new Set(blackBoxes);
  for (const { text } of needed) {
    const words = new Set(text.match(/[\w$]+/g));
    for (const source of sources) {
      if ([...source.text.matchAll(/^\s*module\s+([\w$]+)/gm)].some(([, name]) => words.has(name))) needed.add(source);
    }
  }
  return sources.filter((source) => needed.has(source));
}

function wrapperFor(name: string, overrides: Overrides): string {
  const settings = overrides.map(({ key, value, width, signed }) => {
    const literal = `${width}'${signed ? 's' : ''}h${value.toString(16)}`;
    return typeof key === 'number' ? literal : `.${key}(${literal})`;
  });
  return `module ${WRAPPER}; \\${name} ${settings.length > 0 ? `#(${settings.join(', ')})` : ''} wrapped(); endmodule\n`;
}

async function rewrite(
  name: string,
  usedAt: Place,
  wrapper: string,
  read: readonly Source[],
  files: readonly Source[],
): Promise<string> {
  const { runYosys, Exit } = await import('@yowasp/yosys');
  const tree = Object.fromEntries([
    [`${WRAPPER}.v`, wrapper],
    ...files.map(({ file, text }) => [basename(file), text]),
  ]);
  const reads = [...read.map(({ file }) => basename(file)), `${WRAPPER}.v`].map(
    (file) => `read_verilog -defer -nosynthesis -DBURIN_COVER ${file.endsWith('.sv') ? '-sv ' : ''}"${file}"`,
  );
  let log = '';
  const collect = (bytes: Uint8Array | null): void => void (log += Buffer.from(bytes ?? []).toString());
  try {
    const results = await runYosys(['-q', '-p', [...reads, ...PASSES].join('; ')], tree, {
      stdout: collect,
      stderr: collect,
    });
    return Buffer.from(results![RESULT] as string).toString();
  } catch (error) {
    if (!(error instanceof Exit)) throw error;
    const [, file, line, cause] = /^(?:(.+):(\d+): )?ERROR: (.*)/m.exec(log) ?? ['', '', '', log.trim()];
    const source = files.find((candidate) => basename(candidate.file) === file);
    const place = source ? { file: source.file, line: Number(line) } : usedAt;
    throw new VerilogError(place, `neither the built-in simulator nor Yosys can read the black box ${name}: ${cause}`);
  }
}
