import { spawnSync } from 'node:child_process';
import { packagePath } from '../../proto/package-path';
import { toolPath } from '../harness';

test('hadolint finds nothing in the Dockerfile, not even a matter of style', () => {
  const args = ['--failure-threshold', 'style', packagePath('Dockerfile')];
  expect(spawnSync(toolPath('hadolint'), args, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' });
});
