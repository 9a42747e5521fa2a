import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { packagePath } from '../../proto/package-path';
import { scratchDir, stopAll, toolPath } from '../harness';

afterAll(stopAll);

test('hadolint finds nothing in the Dockerfile, not even a matter of style', () => {
  const args = ['--failure-threshold', 'style', packagePath('Dockerfile')];
  expect(spawnSync(toolPath('hadolint'), args, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});

test('the build needs nothing that .dockerignore keeps out', () => {
  const rules = readFileSync(packagePath('.dockerignore'), 'utf8').split('\n');
  const letIn = rules.filter((rule) => rule.startsWith('!')).map((rule) => rule.slice(1));
  const endings = rules.filter((rule) => rule.startsWith('**/*')).map((rule) => rule.slice('**/*'.length));
  const filter = (path: string) => !endings.some((ending) => path.endsWith(ending));
  const context = scratchDir();
  for (const name of letIn.filter((other) => existsSync(packagePath(other)))) {
    cpSync(packagePath(name), join(context, name), { recursive: true, filter });
  }
  symlinkSync(packagePath('node_modules'), join(context, 'node_modules'));

  const run = (...args: string[]) => spawnSync(process.execPath, args, { cwd: context, encoding: 'utf8' });
  expect(run('scripts/build.mjs')).toMatchObject({ status: 0, stderr: '' });
  for (const command of ['router', 'operator', 'encoder']) {
    expect(run('dist/cli/main.js', command, '--help')).toMatchObject({ status: 0, stderr: '' });
  }
});
