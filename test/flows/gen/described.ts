import { descriptionFiles } from '../../../flows/gen/describe.js';
import { buildRtl } from '../../../flows/gen/rtl.js';
import type { ResolvedSpec } from '../../../flows/spec/index.js';
import { readWrite, register, UInt } from '../../../dsl/layout/index.js';
import { INVERTER, inverter } from '../../generators/parts/wrapper/inverter.js';

/** The text of sw/, doc/ and the core file by their paths, without the cost of copying the golden model. */
export function described(resolved: ResolvedSpec, options = {}) {
  const heading = {
    name: resolved.name,
    target: 'generic',
    generator: { name: 'burin', version: '1.2.3' },
    ...options,
  };
  const files = descriptionFiles(resolved, heading, buildRtl(resolved, heading.target, options));
  return Object.fromEntries(files.map(({ path, text }) => [path, text]));
}

/** Ends a comment, a string or an element in each of the languages that we write. */
export const AWKWARD = `é */ x /* ??/ "q" 'a' \\ <b id="loose">&amp;</b> </script> ]]> --> {{x}} #: y\n#error\u0001 \\`;

/** A unit with that text wherever a user can put it. */
export const AWKWARD_SPEC: ResolvedSpec = {
  ...INVERTER,
  name: `9 ${AWKWARD}`,
  spec: { text: AWKWARD, [AWKWARD]: 1, 'a-b': -3, a_b: 2.5, big: 2n ** 64n - 1n, group: { list: [true, 7] } },
  unit: {
    ...inverter,
    description: AWKWARD,
    programmingModel: () => ({
      registers: {
        [AWKWARD]: {
          base: 0,
          registers: { [AWKWARD]: register(0, { [AWKWARD]: readWrite(0, UInt(4)) }), EMPTY: register(4, {}) },
        },
      },
      interrupts: { status: AWKWARD, bits: { [AWKWARD]: 31 } },
      enableRegister: 'ENABLE',
    }),
  },
};
