import { readdirSync, readFileSync } from 'node:fs';
import { load, loadAll } from 'js-yaml';
import { loadConfig, loadManifests } from '../../cli/manifests/load-manifests';
import { manifestWarnings } from '../../cli/manifests/manifest-warnings';
import { PRESETS } from '../../crds/presets';
import { packagePath } from '../../proto/package-path';
import { freePort, runSignalbox, startModel, startServe, startSignalbox, stopAll } from '../harness';

const read = (file: string) => readFileSync(packagePath(file), 'utf8');
const examples = readdirSync(packagePath('examples')).filter((name) => name !== 'envoy' && !name.endsWith('.md'));

afterEach(stopAll);

test.each(examples)('examples/%s is valid, and every reference in it resolves', async (name) => {
  const manifests = await loadManifests([packagePath('examples', name)]);
  expect(manifests.policies.length).toBeGreaterThan(0);
  expect(manifestWarnings(manifests, { SIGNALBOX_SECRET_OPENAI_API_KEY: 'key' })).toEqual([]);
});

test.each(PRESETS)('the preset %s has an example', async (preset) => {
  const { config } = await loadConfig([packagePath('examples/presets')], preset);
  expect(config.policy.preset).toBe(preset);
});

test.each(['ollama.yaml', 'vllm-local.yaml'])('examples/%s uses both of its models when served', async (name) => {
  const { url } = await startModel();
  const router = await startServe({ manifests: read(`examples/${name}`).replace(/url: http.*/g, `url: ${url}`) });
  const used = new Set<string>();
  for (let sent = 0; sent < 60; sent++) used.add((await router.chat(`Question ${sent}`)).backend);
  expect([...used].sort()).toEqual(['large', 'small']);
});

test('the GPU example keeps to its GPUs, and gives the hosted model what does not fit them', async () => {
  const chosen = async (prompt: string) => {
    const args = ['explain', '--json', '-f', packagePath('examples/vllm-gpu.yaml'), prompt];
    return JSON.parse((await runSignalbox(args, { env: { SIGNALBOX_SECRET_OPENAI_API_KEY: 'key' } })).stdout).chosen;
  };
  expect(await chosen('Hello')).toBe('qwen-7b');
  expect(await chosen('a b '.repeat(15_000))).toBe('hosted');
});

test("Skaffold's simulated pods start from their own arguments and pass their probe", async () => {
  const skaffold = load(read('skaffold.yaml')) as any;
  expect(skaffold.profiles[0].manifests.rawYaml).toEqual(['examples/simulated/*.yaml']);
  const [{ patches, portForward }] = skaffold.profiles;
  expect([patches[0].value.defaultNamespace, portForward[0].namespace]).toEqual(['default', 'default']);
  const deployments = (loadAll(read('examples/simulated/models.yaml')) as any[]).filter(
    ({ kind }) => kind === 'Deployment',
  );
  expect(deployments).toHaveLength(3);
  for (const { spec } of deployments) {
    const [{ image, args, readinessProbe }] = spec.template.spec.containers;
    expect(image).toBe(skaffold.build.artifacts[0].image);
    const port = await freePort();
    const pod = startSignalbox([...args, '--host=127.0.0.1', `--port=${port}`]);
    await pod.waitFor(async () => (await fetch(`http://127.0.0.1:${port}${readinessProbe.httpGet.path}`)).ok);
  }
});

test("the README's policy is reachable, and starts on its reference", async () => {
  const { url } = await startModel();
  const [, manifests] = /^```yaml\n(.*?)^```$/ms.exec(read('README.md'))!;
  const router = await startServe({ manifests: manifests.replace(/service: .*/g, `url: ${url}`) });
  expect((await router.chat('Hello')).backend).toBe('llama-70b');
  for (let sent = 0; sent < 60; sent++) await router.chat(`Question ${sent}`);
  expect(await (await fetch(`${router.adminUrl}/metrics`)).text()).toMatch(/_condition\{.*"FloorReachable".*\} 1$/m);
});
