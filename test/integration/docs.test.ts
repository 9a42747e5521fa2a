import { execFile } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { parseManifests } from '../../cli/manifests/parse-manifests';
import { packagePath } from '../../proto/package-path';
import { scratchDir, stopAll } from '../harness';

/** With a network and processes of their own, the commands keep their ports, and nothing outlives them. */
const ISOLATED = ['--map-root-user', '--net', '--pid', '--fork', '--kill-child'];

const read = (file: string) => readFileSync(packagePath(file), 'utf8');
const docs = readdirSync(packagePath('docs'), { recursive: true, encoding: 'utf8' });
const pages = ['README.md', ...docs.filter((name) => name.endsWith('.md')).map((name) => `docs/${name}`)];

afterAll(stopAll);

test('every manifest in the README and the docs is valid', () => {
  const blocks = pages
    .flatMap((page) => [...read(page).matchAll(/^ *```\w*\n(.*?)^ *```$/gms)].map(([, text]) => ({ page, text })))
    .filter(({ text }) => text.includes('apiVersion: signalbox.dev'));
  expect(blocks.length).toBeGreaterThan(0);
  for (const { page, text } of blocks) {
    const hereDocument = /<<-?'?(\w+)'?\n(.*?)^\1$/ms.exec(text)?.[2];
    const { backends, policies } = parseManifests([{ file: page, text: hereDocument ?? text }]);
    expect(backends.length + policies.length).toBe(text.match(/apiVersion: signalbox\.dev/g)!.length);
  }
});

test('every link between the pages leads to a file, and to a heading that it has', () => {
  const anchorsOf = (file: string) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const links = pages.flatMap((page) =>
    [...read(page).matchAll(/\]\((?!http)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => ({
      page,
      file: path ? join(dirname(page), path) : page,
      anchor,
    })),
  );
  expect(links.length).toBeGreaterThan(0);
  expect(
    links.filter(({ file, anchor }) => !existsSync(packagePath(file)) || (anchor && !anchorsOf(file).includes(anchor))),
  ).toEqual([]);
});

test('every alert has a section in the guide to alerts', () => {
  const alerts = read('charts/signalbox/files/alerts.yaml').match(/(?<=- alert: )\w+/g)!;
  expect(
    read('docs/guides/alerts.md')
      .match(/(?<=^### )\w+/gm)!
      .sort(),
  ).toEqual(alerts.sort());
});

/** What each page is there to show. The lines that it quotes are checked too, but not for their numbers. */
const OUTCOMES: Record<string, RegExp[]> = {
  'docs/tutorial.md': [
    /^ +medium +Ready +([5-9]\d)% /m,
    /^ +small +Ready +0% /m,
    /Did quality hold\? +(9[7-9]|10\d)\./,
  ],
  'docs/guides/rollout.md': [/^ +small +Ready +[1-5]\d% /m],
  'docs/guides/judges.md': [/tested with [1-9]\d* answers .* let 0 of them pass/],
  'docs/guides/variants.md': [/^ +oss-low +Ready +([5-9]\d)% /m],
  'docs/guides/gpus.md': [/llama-70b had up to 6 replicas, and needed [1-3];/],
  'docs/guides/workloads.md': [/^web( 200){7}$/m, /^etl( 200){5} 429 429$/m],
  'docs/guides/agents.md': [/^HTTP\/1.1 200/m],
  'docs/guides/upgrade.md': [/RoutingPolicy "chat" is valid/],
  'docs/guides/alerts.md': [/^ +large +Ready +100% +10 +0 /m, /healthy_endpoints\{backend="small".* 0$/m],
};

test('every guide with commands to run is run', () => {
  const runnable = pages.filter((page) => /tutorial|guides/.test(page) && read(page).includes('```sh\n'));
  expect(runnable.sort()).toEqual(Object.keys(OUTCOMES).sort());
});

// The tutorial's install step is in a `console` block, and package.test.ts runs it.
test.each(Object.entries(OUTCOMES))(
  'the commands of %s give the output that it shows',
  async (page, outcomes) => {
    const blocks = [...read(page).matchAll(/(?:as\s`([\w.-]+)`:\n\n)?^```(\w+)\n(.*?)^```$/gms)];
    const textsOf = (wanted: string) =>
      blocks.filter(([, , language]) => language === wanted).map(([, , , text]) => text);
    const cwd = scratchDir();
    for (const [, file, , text] of blocks) if (file) writeFileSync(join(cwd, file), text);
    const script = [
      'ip link set lo up',
      `signalbox() { "${process.execPath}" "${packagePath('dist/cli/main.js')}" "$@"; }`,
      ...textsOf('sh'),
    ].join('\n');
    const options = { cwd, env: { PATH: process.env.PATH }, timeout: 280_000, killSignal: 'SIGKILL' as const };
    const { stdout } = await promisify(execFile)('unshare', [...ISOLATED, 'bash', '-ec', script], options);

    for (const outcome of outcomes) expect(stdout).toMatch(outcome);
    const shown = textsOf('text').join('').match(/.+/g)!;
    for (const line of shown) expect(shapeOf(stdout)).toMatch(patternOf(line));
  },
  300_000,
);

const shapeOf = (text: string) => text.replace(/\d+(\.\d+)?/g, '0').replace(/ +/g, ' ');

/** An ellipsis stands for anything. */
const patternOf = (line: string) =>
  new RegExp(
    shapeOf(line.trim())
      .replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      .replaceAll('…', '.*'),
  );
