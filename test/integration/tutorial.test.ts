import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packagePath } from '../../proto/package-path';

/** With a network and processes of its own, the commands keep their ports, and nothing outlives them. */
const ISOLATED = ['--map-root-user', '--net', '--pid', '--fork', '--kill-child'];

// The install step is in a `console` block, and package.test.ts runs it.
test("the tutorial's commands end at a router that has taught itself, and whose page says so", async () => {
  const tutorial = readFileSync(packagePath('docs/tutorial.md'), 'utf8');
  const steps = [...tutorial.matchAll(/^```sh\n(.*?)^```$/gms)].map(([, commands]) => commands);
  const page = /<(http:[^>]+)>/.exec(tutorial)![1];
  const script = [
    'ip link set lo up',
    `signalbox() { "${process.execPath}" "${packagePath('dist/cli/main.js')}" "$@"; }`,
    ...steps.slice(0, -1),
    `curl -s ${page}`,
    steps.at(-1),
  ].join('\n');
  const cwd = mkdtempSync(join(tmpdir(), 'signalbox-tutorial-'));
  const env = { PATH: process.env.PATH };
  const { stdout } = await promisify(execFile)('unshare', [...ISOLATED, 'bash', '-ec', script], { cwd, env }).finally(
    () => rmSync(cwd, { recursive: true }),
  );

  const [terminal, html] = stdout.split(/<!doctype html>/i);
  expect(terminal).toContain('x-signalbox-backend: large');
  expect(terminal).toMatch(/What did it save\? +\$\d/);
  expect(Number(/^ +medium +Ready +(\d+)% /m.exec(terminal)![1])).toBeGreaterThan(50);
  expect(Number(/Did quality hold\? +([\d.]+)%/.exec(terminal)![1])).toBeGreaterThanOrEqual(97);
  expect(html).toMatch(/has been saved against large alone/);
}, 300_000);
