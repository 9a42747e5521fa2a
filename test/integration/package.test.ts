// Installs the package as a stranger would, away from this checkout. It needs the npm registry, or a warm cache.
import { once } from 'node:events';
import { cpSync, existsSync, realpathSync, symlinkSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packagePath } from '../../proto/package-path';
import { backendManifest, encoderDir, logsOf, policyManifest, scratchDir } from '../harness';
import { startModel, startProcess, stopAll, writeManifests } from '../harness';
import { PRICES, writeGradedPrompts } from './graded-prompts';

const INSTALL_TIMEOUT_MS = 600_000;
const SOURCES = [
  'package.json',
  'package-lock.json',
  '.npmrc',
  '.gitignore',
  'cli',
  'crds',
  'operator',
  'proto',
  'router-sidecar',
  'predictors',
  'errors',
  'scripts',
];
/** What `npm test` tells its scripts about this checkout. Settings of the user's own, such as a registry, stay. */
const OUTSIDE = Object.fromEntries(
  Object.keys(process.env)
    .filter((name) =>
      /^(npm_(package|lifecycle)_|npm_config_(local_prefix|onnxruntime)|GIT_|ONNXRUNTIME_|GLOBAL_AGENT_|NODE_PATH$)/.test(
        name,
      ),
    )
    .map((name) => [name, undefined]),
);

afterAll(stopAll);

async function run(cwd: string, [command, ...args]: string[], env = {}) {
  const child = startProcess(command, args, { cwd, env: { ...OUTSIDE, ...env } });
  if ((await child.exited) !== 0) throw new Error(`${command} ${args.join(' ')} failed:\n${child.stderr}`);
  return child.stdout;
}

/** `npm install --global`, on a network that reaches the registry and nothing else. Gives the prefix. */
async function install(source: string) {
  const prefix = scratchDir();
  // onnxruntime-node's install script downloads CUDA libraries through this proxy, which refuses.
  const proxy = createServer((socket) => socket.on('error', () => {}).end('HTTP/1.1 403 Forbidden\r\n\r\n'));
  await once(proxy.listen(0, '127.0.0.1'), 'listening');
  const closedNetwork = { GLOBAL_AGENT_HTTP_PROXY: `http://127.0.0.1:${(proxy.address() as AddressInfo).port}` };
  const args = ['npm', 'install', '--global', '--prefix', prefix, '--prefer-offline', '--no-audit', source];
  await run(prefix, args, closedNetwork).finally(() => proxy.close());
  return prefix;
}

/** From a server's URL, and then from graded prompts, to a routed request. */
async function expectToWork(folder: string, encoder: string) {
  const signalbox = join(folder, 'bin/signalbox');
  const { url } = await startModel({ model: 'm' });
  expect(await run(folder, [signalbox, 'init', url, '--price', 'm=1'])).toContain('Wrote signalbox.yaml');

  const { train, prices } = writeGradedPrompts(folder);
  await run(folder, [
    signalbox,
    'train',
    '--data',
    train,
    '--prices',
    prices,
    '--encoder',
    encoder,
    '--out',
    'model.sbx',
  ]);

  const file = writeManifests([
    ...Object.entries(PRICES).map(([name, price]) => backendManifest(name, { url, price })),
    policyManifest({ predictor: { model: { url: pathToFileURL(join(folder, 'model.sbx')).href } } }),
  ]);
  const ports = ['--http-port', '0', '--grpc-port', '0', '--admin-port', '0'];
  const router = startProcess(signalbox, ['serve', '-f', file, ...ports], {
    cwd: folder,
    env: { SIGNALBOX_ENCODER_DIR: encoderDir() },
  });
  const { http } = await router.waitFor(() => logsOf(router).find(({ msg }) => msg === 'listening'));
  const backendFor = async (content: string) => {
    const body = JSON.stringify({ model: 'auto', messages: [{ role: 'user', content }] });
    const reply = await fetch(`http://127.0.0.1:${http}/v1/chat/completions`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body,
    });
    return reply.headers.get('x-signalbox-backend');
  };
  expect(await backendFor('prove theorem lemma prime integral manifold')).toBe('large');
  expect(await backendFor('hello friend thanks joke weather weekend')).toMatch(/small|medium/);
}

test.concurrent(
  'from npm pack, it works, with the sentence encoder too',
  async () => {
    const destination = scratchDir();
    const [{ filename }] = JSON.parse(
      await run(packagePath(), ['npm', 'pack', '--json', '--pack-destination', destination]),
    );
    const prefix = await install(join(destination, filename));
    // npm leaves out an optional package whose script fails. This stands for a network on which it succeeds.
    const runtime = join(prefix, 'lib/node_modules/signalbox/node_modules/onnxruntime-node');
    if (!existsSync(runtime)) symlinkSync(realpathSync(packagePath('node_modules/onnxruntime-node')), runtime);
    await expectToWork(prefix, encoderDir());
  },
  INSTALL_TIMEOUT_MS,
);

test.concurrent(
  'from a git URL, it builds itself and works',
  async () => {
    const repository = scratchDir();
    for (const name of SOURCES) cpSync(packagePath(name), join(repository, name), { recursive: true });
    const git = ['git', '-c', 'user.name=Test', '-c', 'user.email=test@example.com', '-c', 'commit.gpgSign=false'];
    for (const step of [
      ['init', '-q'],
      ['add', '.'],
      ['commit', '-qm', 'Snapshot'],
    ])
      await run(repository, [...git, ...step]);
    await expectToWork(await install(`git+${pathToFileURL(repository).href}`), 'lexical');
  },
  INSTALL_TIMEOUT_MS,
);
