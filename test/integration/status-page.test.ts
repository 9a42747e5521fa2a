import type { Browser, Page } from 'playwright-core';
import { backendManifest, eventually, freePort, policyManifest, runSignalbox } from '../harness';
import { startModel, startServe, stopAll, type TestRouter } from '../harness';
import { accessibilityFaults, startBrowser } from '../harness/browser';

const HOSTILE = '<img/src=x/onerror="document.title=1">\u001b[2J';
const QUESTIONS = ['Is it serving?', 'Did quality hold?', 'What did it save?', 'Why did this request go there?'];
const LONG_NAME = 'a-very-long-name-for-a-backend-in-the-second-region-with-adapter';

let browser: Browser;
let router: TestRouter;
let page: Page;
let manifests: object[];
const loaded = new Set<string>();
const problems: string[] = [];

const textOf = (selector: string) => page.locator(selector).innerText();
const shows = (selector: string, wanted: RegExp) =>
  eventually(async () => expect(await textOf(selector)).toMatch(wanted), { timeoutMs: 30_000 });
const legendOf = async (chart: string) => (await page.locator(`#${chart} .u-legend`).textContent())!;

beforeAll(async () => {
  const { url } = await startModel();
  manifests = [
    backendManifest('small', { url, price: 1 }),
    backendManifest('large', { url, price: 10 }),
    policyManifest({
      objective: { qualityFloor: { relative: 0.97 } },
      learning: { judge: { backend: 'large' }, audition: {} },
      aliases: ['nightly'],
      workloads: [{ name: 'batch', models: ['nightly'] }],
    }),
  ];
  [router, browser] = await Promise.all([startServe({ manifests }), startBrowser()]);
  page = await browser.newPage();
  page.on('request', (request) => loaded.add(new URL(request.url()).origin));
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (line) => /Content Security/.test(line.text()) && problems.push(line.text()));
  await page.goto(`${router.adminUrl}/`);
});

afterEach(() => expect(problems).toEqual([]));
afterAll(stopAll);

it('claims no quality before any traffic, and says what to do next', async () => {
  expect(await page.locator('h2').allInnerTexts()).toEqual(QUESTIONS);
  expect(await textOf('#headlines')).toMatch(/Did quality hold\?\s+Unknown/);
  expect(await textOf('#serving')).toContain('Point an OpenAI or Anthropic client');
});

it('updates by itself, with charts that agree with the terminal, and loads nothing from elsewhere', async () => {
  await eventually(async () => expect((await router.chat(`A secret prompt, ${Math.random()}`)).backend).toBe('small'), {
    timeoutMs: 90_000,
  });
  await router.chat('A secret prompt', { model: 'nightly' });
  await router.chat('A secret prompt', { model: 'large' });
  await shows('#requests', /large\s+completed\s+The caller named it/);
  expect(await textOf('main')).toMatch(/its own model's answers.*Learning has cost \$[\d.]+ over \d+ requests/s);
  expect(await page.content()).not.toContain('secret');

  await eventually(
    async () => {
      const { code, stdout } = await runSignalbox(['status', '--url', router.adminUrl]);
      expect([code, QUESTIONS.filter((question) => !stdout.includes(question))]).toEqual([0, []]);
      const [, quality] = /Did quality hold\? +([\d.]+%)/.exec(stdout)!;
      const [, bill] = /(\$[\d.]+) was spent/.exec(stdout)!;
      expect(await textOf('#headlines')).toContain(quality);
      expect(await legendOf('quality-chart')).toMatch(new RegExp(`Served${quality}At least.*Floor97.0%`));
      expect(Number(/Bill\$([\d.]+)/.exec(await legendOf('bill-chart'))![1])).toBe(Number(bill.slice(1)));
    },
    { timeoutMs: 30_000 },
  );
  expect([...loaded]).toEqual([router.adminUrl]);
});

it('keeps the scroll position, the focus and an open row while requests go on', async () => {
  const row = page.locator('#requests summary').nth(5);
  await row.focus();
  await page.keyboard.press('Enter');
  const state = () =>
    page.evaluate(`[document.activeElement.parentElement.id, document.activeElement.parentElement.open,
      Math.round(document.activeElement.getBoundingClientRect().top)]`);
  const [before, counts] = [await state(), await textOf('#is-it-serving-table')];
  for (let count = 0; count < 25; count++) await router.chat('More', { model: 'large' });
  await eventually(async () => expect(await textOf('#is-it-serving-table')).not.toBe(counts));
  expect([await state(), before]).toEqual([before, [expect.stringMatching(/^request-/), true, expect.any(Number)]]);
  await page.keyboard.press('Enter');
});

it('finds a request by its decision id, and never shows a whole id', async () => {
  const { decision } = await router.chat('Find me', { model: 'large' });
  for (let count = 0; count < 25; count++) await router.chat('More', { model: 'large' });
  const search = async (id: string) => {
    await page.getByLabel('Decision id').fill(id);
    await page.keyboard.press('Enter');
  };
  await search(` ${decision} `);
  await shows('#found', /Found it/);
  expect(await page.locator('#requests details').allInnerTexts()).toEqual([
    expect.stringMatching(new RegExp(`${decision.slice(-8)}.*The caller named it.*tokens in`, 's')),
  ]);
  const served = await Promise.all(
    [page.url(), `${router.adminUrl}/status`].map(async (url) => (await fetch(url)).text()),
  );
  expect(page.url() + served.join()).not.toContain(decision.slice(-9));
  await search('unknown');
  await shows('#found', /None of this router's last/);
  await search('');
});

it('shows one workload when it is chosen', async () => {
  await page.getByLabel('Show charts and requests for').selectOption('batch');
  await shows('#bill-chart', /the workload batch/);
  expect(await page.locator('#requests details').count()).toBe(1);
  const { workloads } = (await (await fetch(`${router.adminUrl}/status`)).json()) as any;
  const bill = Number(/Bill\$([\d.]+)/.exec(await legendOf('bill-chart'))![1]);
  expect(bill / workloads[0].costUsd).toBeCloseTo(1, 1);
  await page.getByLabel('Show charts and requests for').selectOption('');
});

it.each(['light', 'dark'] as const)('passes an accessibility check in %s', async (colorScheme) => {
  await page.emulateMedia({ colorScheme });
  const ground: string = await page.evaluate('getComputedStyle(document.body).backgroundColor');
  expect(ground === 'rgb(255, 255, 255)').toBe(colorScheme === 'light');
  expect(await accessibilityFaults(page)).toEqual([]);
});

it('puts a failing backend first of a hundred, with its cause, and fits a phone', async () => {
  const { url } = (manifests[0] as any).spec;
  const many = Array.from({ length: 99 }, (_, at) => backendManifest(`${at}-${LONG_NAME}`.slice(0, 63), { url }));
  router.rewrite([
    ...many,
    backendManifest('off', { url: `http://127.0.0.1:${await freePort()}/v1` }),
    policyManifest(),
  ]);
  await eventually(
    async () => {
      await router.chat('Hello', { model: 'off' });
      expect(await textOf('#serving')).toMatch(/Since .* UTC, calls to off keep failing \(.*(refused|ECONNREFUSED)/);
    },
    { timeoutMs: 30_000 },
  );
  await page.setViewportSize({ width: 360, height: 740 });
  await page.getByText('88 more rows').click();
  const cells = page.locator('#serving tbody td:first-child');
  expect([await cells.count(), await cells.first().innerText()]).toEqual([100, 'off']);
  expect((await cells.nth(1).boundingBox())!.height).toBeLessThan(50);
  await eventually(async () => expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(360));
});

it("keeps a user's text as text, and says when no request would be served", async () => {
  const predictor = { model: { url: `file:///nowhere/${HOSTILE}` } };
  router.rewrite([...manifests.slice(0, 2), policyManifest({ predictor, budget: { usd: 0 } })]);
  await shows('#serving', /<img\/src=x\/onerror=/);
  expect(await page.locator('img').count()).toBe(0);
  const { code, stdout } = await runSignalbox(['status', '--url', router.adminUrl]);
  expect([code, stdout.includes('\u001b')]).toEqual([1, false]);
  expect(stdout).toMatch(/Is it serving\? +No\s+The budget is spent.*<img\/src=x/s);
  expect(await runSignalbox(['status', '--url', router.url])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('admin port'),
  });
});

it('says when the router is gone', async () => {
  expect(await textOf('#gone')).toBe('');
  await router.stop();
  await shows('#gone', /has not answered since \d\d:\d\d:\d\d UTC/);
});
