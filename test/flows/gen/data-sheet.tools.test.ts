import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, chromium, type Page } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { listSpecs } from '../../../flows/spec/index.js';
import { describeWith } from '../../support/needs.js';
import { scratch } from '../../support/scratch.js';
import { specOf } from '../../support/units.js';
import { AWKWARD, AWKWARD_SPEC, described } from './described.js';

describeWith(['chromium'], 'doc/index.html', () => {
  let browser: Browser;
  let nvdla: Record<string, string>;

  beforeAll(async () => {
    nvdla = described(await specOf('nv_small'));
    browser = await chromium.launch({
      executablePath: process.env.PATH.split(delimiter)
        .map((folder) => join(folder, 'chromium'))
        .find(existsSync),
      args: [
        '--disable-gpu',
        '--disable-quic',
        '--no-first-run',
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
      ],
    });
  });
  afterAll(() => browser?.close());

  /** Fails the test if the page raises an error or asks for any other file. */
  async function open(files: Record<string, string>) {
    const url = pathToFileURL(join(scratch({ 'index.html': files['doc/index.html'] }), 'index.html')).href;
    const page = await browser.newPage({ viewport: { width: 1440, height: 960 } });
    const complaints = [];
    page.on('pageerror', (error) => complaints.push(error.message));
    page.on('console', (message) => complaints.push(message.text()));
    page.on('request', (request) => request.url() === url || complaints.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(complaints).toEqual([]);
    });
    await page.goto(url);
    return page;
  }

  const textsOf = (page: Page, selector: string) => page.locator(selector).allTextContents();
  const blocksOn = (page: Page) => textsOf(page, '.instance text:not(.small)');

  test('one goes down into a block, reads an arrow and comes back', async () => {
    const page = await open(nvdla);
    const partitions = ['a', 'c', 'ma', 'mb', 'o', 'p'].map((name) => `u_partition_${name}`);
    expect((await blocksOn(page)).sort()).toEqual(partitions);
    await page.locator('.instance', { hasText: 'u_partition_o' }).click();
    await expect.poll(() => blocksOn(page), { timeout: 20_000 }).toEqual(expect.arrayContaining(['pdp', 'cdp', 'glb']));
    expect(await page.textContent('#path')).toBe('NV_nvdla / u_partition_o');
    await page.locator('.link text').first().click();
    expect(await page.textContent('#detail')).toMatch(/^\S+ → \w+/);
    await page.goBack();
    await expect.poll(async () => (await blocksOn(page)).sort(), { timeout: 20_000 }).toEqual(partitions);
  });

  test('every diagram can be reached, with its words inside boxes that do not overlap', async () => {
    const page = await open(nvdla);
    const [seen, queue] = [new Set(), ['#block']];
    for (const address of queue) {
      const module = await page.evaluate(async (hash) => {
        await new Promise((resolve) => {
          addEventListener('hashchange', resolve, { once: true });
          location.hash = hash;
        });
        return document.querySelector('#detail strong').textContent;
      }, address);
      if (seen.has(module)) continue;
      seen.add(module);
      const boxes = await page.evaluate(() =>
        [...document.querySelectorAll('.instance, .pins, .logic')].map((box) => ({
          href: box.getAttribute('href'),
          frame: box.querySelector('rect').getBoundingClientRect().toJSON(),
          widestText: Math.max(...[...box.querySelectorAll('text')].map((text) => text.getBoundingClientRect().width)),
        })),
      );
      queue.push(...boxes.flatMap(({ href }) => href ?? []));
      const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
      const isFaulty = ({ frame, widestText }) =>
        widestText > frame.width || boxes.some((other) => overlap(frame, other.frame));
      expect(boxes.filter(isFaulty), module).toEqual([]);
    }
    expect(seen.size).toBe(JSON.parse(await page.textContent('#diagrams')).length);
    expect(seen.size).toBeGreaterThan(50);
  });

  test('it lists pins, parameters and RAMs, and finds registers by name, field and address', async () => {
    const page = await open(nvdla);
    const row = (section: string, text: string) => textsOf(page, `#${section} tr:has(code:text-is("${text}")) td`);
    expect(await row('pins', 'csb2nvdla_addr')).toEqual(['csb2nvdla_addr', 'in', '16', '']);
    expect(await row('parameters', 'bufferDepth')).toEqual([
      'bufferDepth',
      '512',
      'Words of macChannels bytes in a bank',
    ]);
    expect(await page.textContent('#rams tbody td')).toMatch(/^u_partition_c\./);
    const found = async (query: string) => {
      await page.fill('#search', query);
      return page.$$eval('#registers tbody', (rows) =>
        rows.filter((row) => row.checkVisibility()).map((row) => row.dataset.name),
      );
    };
    expect(await found('sdp d_cvt_s')).toEqual(['SDP.D_CVT_SCALE', 'SDP.D_CVT_SHIFT']);
    expect(await found('CACC_DONE_STATUS1')).toEqual(['GLB.S_INTR_STATUS']);
    expect(await found('0x90C4')).toEqual(['SDP.D_CVT_SCALE']);
    expect([await found('(nothing'), await page.textContent('#found')]).toEqual([[], '0 registers']);
  });

  test('every other unit has a page with a diagram', async () => {
    const oneEach = new Map((await listSpecs()).reverse().map(({ unit, name }) => [unit, name]));
    oneEach.delete('nvdla');
    for (const name of oneEach.values()) {
      const page = await open(described(await specOf(name)));
      expect([await page.textContent('h1'), (await page.locator('.link').count()) > 0]).toEqual([name, true]);
      await page.close();
    }
  });

  test("a user's text is shown as text", async () => {
    const page = await open(described(AWKWARD_SPEC));
    expect(await page.textContent('h1')).toBe(`9 ${AWKWARD}`);
    expect(await page.textContent('.field')).toBe(AWKWARD);
    expect(await page.locator('#loose').count()).toBe(0);
  });
});
