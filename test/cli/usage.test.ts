import { expect, onTestFinished, test, vi } from 'vitest';
import { main } from '../../cli/main.js';

async function run(...args: string[]) {
  const output = { stdout: '', stderr: '' };
  for (const [stream, method] of [
    ['stdout', 'log'],
    ['stderr', 'error'],
  ] as const) {
    vi.spyOn(process[stream], 'write').mockImplementation((text) => Boolean((output[stream] += text)));
    vi.spyOn(console, method).mockImplementation((text) => void (output[stream] += `${text}\n`));
  }
  vi.spyOn(process.stdout, 'on').mockReturnThis();
  onTestFinished(() => void vi.restoreAllMocks());
  return Object.assign({ status: await main(args) }, output);
}

test.each(['list', 'gen', 'sim', 'model'])('the help of %s has an example', async (command) => {
  const { status, stdout } = await run(command, '--help');
  expect(status).toBe(0);
  expect(stdout).toContain(`Examples:\n  burin ${command}`);
});

test.each([
  ['', 'Usage: burin'],
  ['gne', 'Did you mean gen?'],
  ['gen', "required option '--spec <spec>'"],
  ['gen --spec a --spec b', 'takes one spec, and already has a'],
  ['gen --spec nv_small --target fpga', 'Allowed choices are generic, asic'],
  ['gen --spec nv_small --out=', 'Expected a path'],
  ['gen --spec nv_smal', 'there is no spec named nv_smal. Did you mean nv_small?'],
  [
    'gen --spec nv_small --set MAC_ATOMIC_C_SIZE=7',
    '--set MAC_ATOMIC_C_SIZE=7: macChannels is 7: must be a power of two',
  ],
  ['sim --spec nv_small --stall 100', 'from 0 to 99'],
  ['sim --spec nv_small --random 1.5', 'whole number of 1 or more'],
  ['sim --spec nv_small --simulator vcs', 'builtin, verilator, icarus'],
  ['model --spec nv_small', "missing required argument 'trace'"],
  ['model --spec nv_small --json', "missing required argument 'trace'"],
])('"burin %s" is bad usage', async (line, message) => {
  const { status, stdout, stderr } = await run(...line.split(' ').filter(Boolean));
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('list gives the same specs as text and as JSON', async () => {
  const specs = (await run('list', '--json')).stdout
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(specs).toContainEqual({ name: 'nv_small', unit: 'nvdla', description: expect.stringContaining('NVDLA') });
  const { stdout } = await run('list');
  for (const { name } of specs) expect(stdout).toContain(`\n  ${name} `);
});
