import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { accessMask, resetWord } from '../../../dsl/layout/index.js';
import { createModel } from '../../../generators/nvdla/model/index.js';
import { readNvidiaSpec } from '../../../generators/nvdla/nvidia-spec.js';
import { PIXEL_FORMATS, registerMap } from '../../../generators/nvdla/registers/index.js';
import { nvdlaSchema } from '../../../generators/nvdla/spec.js';
import { emptyMemories, playTrace, readText, readTrace } from '../../../sim/trace/index.js';
import { describeWith, SHARED } from '../../support/needs.js';
import { deviceFor, namedSpec, SPEC_NAMES } from './specs.js';

const FACTS = `${SHARED}/nvdla`;
const json = (file: string) => JSON.parse(readFileSync(`${FACTS}/${file}`, 'utf8'));
const parsed = (name: string) => nvdlaSchema.safeParse(readNvidiaSpec(readText(`${FACTS}/specs/${name}.spec`), name));

describeWith(['shared'], "NVIDIA's specs, registers and traces", () => {
  test.each([...SPEC_NAMES, 'nv_full'])('%s is the same as its .spec file', (name) => {
    expect(parsed(name).data).toMatchObject(namedSpec(name));
  });

  test.each([
    ['nv_large', 'registers.json'],
    ['nv_full', 'registers-nv_full.json'],
  ])('every register of %s has its address, reset value, masks and fields', (specName, file) => {
    // BDMA's fields go by other names, since NVIDIA's repeat. CFGROM's values are nv_small's.
    const summary = (name, { fields, ...facts }) => [
      name,
      { ...facts, fields: name.includes('BDMA.') ? Object.values(fields) : fields },
    ];
    const map = { ...registerMap(namedSpec(specName)) };
    if (map.CFGROM) map.CFGROM = registerMap(namedSpec('nv_small')).CFGROM;
    const ours = Object.entries(map).flatMap(([block, { base, registers }]) =>
      Object.entries(registers).map(([name, register]) => {
        const fields = Object.entries(register.fields).map(([field, { lsb, type, reset, kept }]) => [
          field,
          { lsb: lsb + (kept?.lsb ?? 0), width: (kept ?? type).width, reset },
        ]);
        const readMask = accessMask(register, 'readWrite', 'readOnly', 'custom');
        const writeMask = accessMask(register, 'readWrite', 'writeOnly', 'custom');
        const facts = { address: base + register.offset, reset: resetWord(register), readMask, writeMask };
        return summary(`NVDLA_${block}.${name}_0`, { ...facts, fields: Object.fromEntries(fields) });
      }),
    );
    const withoutCodes = JSON.stringify(json(file), (key, value) => (key === 'values' ? undefined : value));
    const theirs = Object.entries(JSON.parse(withoutCodes)).filter(([name]) => !name.startsWith('NVDLA_GEC.'));
    expect(Object.fromEntries(ours)).toEqual(Object.fromEntries(theirs.map(([name, facts]) => summary(name, facts))));
  });

  test('every pixel format has its code', () => {
    const { values } = json('registers.json')['NVDLA_CDMA.D_DATAIN_FORMAT_0'].fields.PIXEL_FORMAT;
    expect(Object.fromEntries(Object.entries(PIXEL_FORMATS).map(([name, { code }]) => [`T_${name}`, code]))).toEqual(
      values,
    );
  });

  test.each(['nv_small', 'nv_small_256_full', 'nv_large'])('%s reads its reset values', (name) => {
    const model = createModel(namedSpec(name), emptyMemories());
    const expected = json(`reset-values/${name}.json`);
    const read = Object.keys(expected).map((address) => [
      address,
      `0x${model.read(+address).toString(16).padStart(8, '0')}`,
    ]);
    expect(Object.fromEntries(read)).toEqual(expected);
  });

  test.each(['nvidia', 'extra'])('the golden model passes every applicable trace of %s', (origin) => {
    const names = readdirSync(`${FACTS}/traces/${origin}`).filter((name) => name !== 'nv_full');
    let played = 0;
    for (const name of names) {
      const device = deviceFor(namedSpec(name));
      for (const folder of readdirSync(`${FACTS}/traces/${origin}/${name}`)) {
        const play = () =>
          playTrace(readTrace(`${FACTS}/traces/${origin}/${name}/${folder}`, device.programming), device);
        if (name === 'nv_small' && folder.includes('_ew_'))
          expect(play).toThrow(/no EW stage .*SDP.D_DP_EW_CFG.EW_BYPASS = 0/);
        else expect(play(), `${name}/${folder}`).toEqual({ pass: true });
        played++;
      }
    }
    expect(played).toBeGreaterThan(80);
  });
});
