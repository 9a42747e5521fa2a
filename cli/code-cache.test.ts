import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../proto/package-path';
import { codeCachePath, loadBundle } from './code-cache';

const folder = mkdtempSync(join(tmpdir(), 'bundle-'));
const bundle = join(folder, 'bundle.js');
const writeBundle = (digit: number) => writeFileSync(bundle, `//${`${digit}`.repeat(64)}\nmodule.exports = ${digit};`);

/** In a new process, since V8 would reuse what it has compiled in this one. */
function load() {
  const script = 'console.log(JSON.stringify(require(process.argv[1]).loadBundle(process.argv[2])))';
  const args = ['-e', script, packagePath('dist/cli/code-cache.js'), bundle];
  return JSON.parse(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

beforeEach(() => {
  writeBundle(1);
  writeFileSync(codeCachePath(bundle), loadBundle(bundle).makeCache());
});
afterAll(() => rmSync(folder, { recursive: true }));

it('uses the cache of the same bundle', () => {
  expect(load()).toEqual({ exports: 1, usedCache: true });
});

it('ignores the cache of another bundle of the same length', () => {
  writeBundle(2);
  expect(load()).toEqual({ exports: 2, usedCache: false });
});

it('runs with a cache that is cut short, or with none', () => {
  writeFileSync(codeCachePath(bundle), loadBundle(bundle).makeCache().subarray(0, 100));
  expect(load()).toEqual({ exports: 1, usedCache: false });
  rmSync(codeCachePath(bundle));
  expect(load()).toEqual({ exports: 1, usedCache: false });
});
