import { type Facts, identifierFor } from '../facts.js';
import { render } from '../template.js';
import type { OutputFile } from '../tree.js';
import { oneLine } from './literals.js';

/** A string of JSON is one of YAML too. */
const scalar = (text: string): string => JSON.stringify(oneLine(text));

/** The FuseSoC core file, whose place is at the root of the tree. */
export function coreFile({ name, identifier, unit, generator, rtl }: Facts): OutputFile {
  const text = render('fusesoc.core', {
    name: scalar(`burin:${identifierFor(unit.name)}:${identifier}:${generator.version}`),
    description: scalar(`${name}: ${unit.description}`),
    files: rtl.modules.map(({ path }) => scalar(`rtl/${path}`)),
    top: scalar(rtl.design.name),
  });
  return { path: `${identifier}.core`, text };
}
