import { readdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { deviceOf } from '../../../flows/model.js';
import { resolveSpec } from '../../../flows/spec/index.js';
import { crc32, readText, readTrace, writeTrace } from '../../../sim/trace/index.js';
import { describeWith, SHARED } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';

describeWith(['shared'], "NVDLA's traces", () => {
  test('every .cfg trace reads, and is the same once written and read again', async () => {
    const { programming } = deviceOf(await resolveSpec('nv_large'));
    const root = join(SHARED, 'nvdla/traces');
    const files = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('.cfg'));
    expect(files.length).toBeGreaterThan(200);
    const outline = ({ commands }) => commands.map(({ place, bytes, ...rest }) => [rest, bytes && crc32(bytes)]);
    for (const file of files) {
      const trace = readTrace(join(root, dirname(file)), programming);
      const checks = readText(join(root, file)).match(/^check_crc/gm) ?? [];
      expect(trace.commands.filter(({ kind }) => kind === 'checkCrc').length, file).toBe(checks.length);
      expect(outline(readTrace(writeTrace(trace, scratch()), programming)), file).toEqual(outline(trace));
    }
  });
});
