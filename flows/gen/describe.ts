/** The parts of the tree that describe the design to software, tools and people. */

import type { ResolvedSpec } from '../spec/index.js';
import { dataSheet } from './doc/index.js';
import { factsOf, type Heading } from './facts.js';
import type { Rtl } from './rtl.js';
import { coreFile } from './sw/fusesoc.js';
import { headerFile } from './sw/header.js';
import { ipXactFile } from './sw/ip-xact.js';
import type { OutputFile } from './tree.js';

export function descriptionFiles(resolved: ResolvedSpec, heading: Heading, rtl: Rtl): OutputFile[] {
  const facts = factsOf(resolved, heading, rtl);
  const under = (folder: string, { path, text }: OutputFile): OutputFile => ({ path: `${folder}/${path}`, text });
  return [
    coreFile(facts),
    under('sw', headerFile(facts)),
    under('sw', ipXactFile(facts)),
    under('doc', dataSheet(facts)),
  ];
}
