import { spawnSync } from 'node:child_process';
import { packagePath } from '../../proto/package-path';
import { backendManifest, policyManifest } from '../harness';

const validate = (objects: object[], ...flags: string[]) =>
  spawnSync(process.execPath, [packagePath('dist/cli/main.js'), 'validate', '-f', '-', ...flags], {
    input: JSON.stringify(objects),
    encoding: 'utf8',
  });
const keyed = backendManifest('hosted', { url: 'https://example.com/v1', apiKeySecretRef: { name: 's', key: 'k' } });

test('a lone backend whose Secret is in the cluster is valid', () => {
  expect(validate([keyed])).toMatchObject({ status: 0, stdout: 'standard input: LLMBackend "hosted" is valid\n' });
});

test('an unresolved reference is a warning, and an error under --strict', () => {
  const objects = [keyed, policyManifest()];
  expect(validate(objects)).toMatchObject({ status: 0, stderr: expect.stringMatching(/^warning: .*Secret "s"/) });
  expect(validate(objects, '--strict').status).toBe(1);
});

test('a workload that can never match is an error', () => {
  expect(
    validate([policyManifest({ workloads: [{ name: 'all' }, { name: 'late', models: ['large'] }] })]),
  ).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('("late") can never match, because "all" comes first'),
  });
});

test('a bad field, or nothing of ours, is an error', () => {
  expect(validate([policyManifest({ preset: 'best' })])).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('spec.preset: must be one of'),
  });
  expect(validate([{ apiVersion: 'v1', kind: 'Pod' }]).stderr).toContain('no LLMBackend or RoutingPolicy');
});

test('every variant with a missing parent, a chain, a circle or a header for the key is an error', () => {
  const variant = (name: string, spec: object) => ({ ...keyed, metadata: { name }, spec });
  const { status, stderr } = validate([
    keyed,
    variant('fine', { variantOf: 'hosted' }),
    variant('orphan', { variantOf: 'absent' }),
    variant('chained', { variantOf: 'fine' }),
    variant('circle', { variantOf: 'circle' }),
    variant('keyed', { variantOf: 'hosted', request: { headers: { Authorization: 'x' } } }),
  ]);
  expect([status, ...stderr.trim().split('\n')]).toEqual([
    1,
    ...[/"orphan".*does not exist/, /"chained".*chain/, /"circle".*circle/, /"keyed".*replace the key/].map((cause) =>
      expect.stringMatching(cause),
    ),
  ]);
});
