import { join } from 'node:path';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { configNames, SHIPPED } from '../../../flows/spec/catalogue.js';
import { editorSchema } from '../../../flows/spec/editor-schema.js';
import { listSpecs, resolveSpec } from '../../../flows/spec/index.js';

test.each(Object.keys(SHIPPED.units))(
  'configs/schemas/%s.json is current ("npm run schemas" rewrites it)',
  async (name) => {
    const unit = await SHIPPED.units[name]();
    expect(unit.name).toBe(name);
    const filepath = join(SHIPPED.configs, 'schemas', `${name}.json`);
    const text = await format(JSON.stringify(editorSchema(unit)), { ...(await resolveConfig(filepath)), filepath });
    await expect(text).toMatchFileSnapshot(filepath);
  },
);

test('every file in configs/ is listed, and every listed spec is legal', async () => {
  const specs = await listSpecs();
  expect(specs.map(({ name }) => name)).toEqual(expect.arrayContaining(configNames(SHIPPED)));
  for (const { name, unit } of specs) expect((await resolveSpec(name)).unit.name).toBe(unit);
});
