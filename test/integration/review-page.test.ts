import type { Browser, Page } from 'playwright-core';
import { backendManifest, eventually, policyManifest, startModel, startRedis, startServe, stopAll } from '../harness';
import type { TestRouter } from '../harness';
import { accessibilityFaults, startBrowser } from '../harness/browser';

const HOSTILE = '</pre><img/src=x/onerror="document.title=1"><script>document.title=2</script>';
const [REVIEW_KEY, CLIENT_KEY] = ['review-key', 'client-key'];
const bearer = (key: string) => ({ headers: { authorization: `Bearer ${key}` } });

let browser: Browser;
let routers: TestRouter[];
let manifestsWith: (review?: object) => object[];

/** It puts no two answers in one group, and grades them all alike. */
const judge = (prompt: string) => {
  const answers = prompt.startsWith('{') ? JSON.parse(prompt).answers : [];
  return { text: JSON.stringify(Object.fromEntries(answers.map(({ id }) => [id, { group: id, grade: 8 }]))) };
};
const next = async (router = routers[1]): Promise<any> =>
  (await fetch(`${router.url}/reviews/next`, bearer(REVIEW_KEY))).json();

beforeAll(async () => {
  const says = (text: string) => startModel({ behave: () => ({ text }) });
  const [redis, dear, cheap, grader] = await Promise.all([
    startRedis(),
    says(`<think>Hidden thought</think>First view ${HOSTILE}`),
    says(`Second view ${HOSTILE}`),
    startModel({ behave: judge }),
  ]);
  manifestsWith = (review) => [
    backendManifest('dear', { url: dear.url, price: 10 }),
    backendManifest('cheap', { url: cheap.url, price: 1 }),
    { ...backendManifest('judge', { url: grader.url }), metadata: { name: 'judge', labels: { role: 'judge' } } },
    policyManifest({
      backendSelector: { matchExpressions: [{ key: 'role', operator: 'DoesNotExist' }] },
      objective: { qualityFloor: { relative: 0.97, reference: 'dear' } },
      router: { clientKeysSecretRef: { name: 'clients' } },
      learning: { judge: { backend: 'judge' }, audition: {}, review },
    }),
  ];
  const serving = {
    manifests: manifestsWith({ keySecretRef: { name: 'reviews', key: 'key' } }),
    redis: redis.url,
    env: { SIGNALBOX_SECRET_REVIEWS_KEY: REVIEW_KEY, SIGNALBOX_SECRET_CLIENTS_KEY: CLIENT_KEY },
  };

  [browser, ...routers] = await Promise.all([startBrowser(), startServe(serving), startServe(serving)]);
  // Only the first router sees traffic, and only the second is used to review.
  await eventually(
    async () => {
      await routers[0].chat(`A private question ${HOSTILE} ${Math.random()}`, {}, bearer(CLIENT_KEY));
      expect((await next()).waiting).toBeGreaterThan(5);
    },
    { timeoutMs: 90_000 },
  );
});

afterAll(stopAll);

async function signIn(page: Page, key: string) {
  await page.getByLabel('Review key').fill(key);
  await page.keyboard.press('Enter');
}

it('serves text only to a holder of the review key, which is good for nothing else', async () => {
  const [, router] = routers;
  const { id } = (await next()).pair;
  for (const init of [{}, bearer('wrong'), bearer(CLIENT_KEY)]) {
    expect((await fetch(`${router.url}/reviews/next`, init)).status).toBe(401);
    expect((await router.post('/reviews', { id, choice: 'a' }, init)).status).toBe(401);
  }
  expect((await router.chat('Hello', {}, bearer(REVIEW_KEY))).status).toBe(401);
  const open = [new URL('/review', router.url), ...['/', '/status', '/metrics'].map((path) => router.adminUrl + path)];
  const texts = await Promise.all(open.map(async (url) => (await fetch(url)).text()));
  expect([...texts, ...routers.map(({ process }) => process.output)].join()).not.toMatch(/private question|review-key/);
});

it('takes one review of a pair through the API, and names what is wrong with a bad one', async () => {
  const { pair } = await next();
  expect(JSON.stringify(pair)).not.toMatch(/dear|cheap|Hidden thought/);
  const send = async (body: object, router = routers[1]) => {
    const response = await router.post('/reviews', body, bearer(REVIEW_KEY));
    return [response.status, await response.text()];
  };
  expect(await send({ id: pair.id, choice: 'toString' })).toEqual([
    400,
    expect.stringContaining('a, b, both, neither'),
  ]);
  expect(await send({ choice: 'a' })).toEqual([400, expect.stringContaining("'id'")]);
  expect(await send({ id: pair.id, choice: 'both' })).toEqual([200, '{"accepted":true,"judge":"tied"}']);
  expect(await send({ id: pair.id, choice: 'both' }, routers[0])).toEqual([
    404,
    expect.stringContaining('not waiting'),
  ]);
});

it('lets a person review with one key, and shows markup as text', async () => {
  const page = await browser.newPage();
  const problems: string[] = [];
  page.on('pageerror', ({ message }) => problems.push(message));
  page.on('console', (line) => /Content Security|Trusted/.test(line.text()) && problems.push(line.text()));
  await page.goto(new URL('/review', routers[1].url).href);
  await signIn(page, 'wrong');
  await page.getByText('The review key is missing or wrong.').waitFor();
  await signIn(page, REVIEW_KEY);
  await page.getByText('A private question').waitFor();

  expect(await page.locator('#task').innerText()).toContain(HOSTILE);
  const answers = await page.locator('#a pre, #b pre').allInnerTexts();
  expect(answers.sort()).toEqual([`First view ${HOSTILE}`, `Second view ${HOSTILE}`]);
  expect([await page.title(), await page.locator('img').count()]).toEqual(['Signalbox reviews', 0]);

  const sentBy = async (act: () => Promise<void>) => {
    const shown = await page.locator('#task').innerText();
    const [request] = await Promise.all([page.waitForRequest((one) => one.method() === 'POST'), act()]);
    await eventually(async () => expect(await page.locator('#task').innerText()).not.toBe(shown));
    return [request.postDataJSON().choice, (await request.response())!.status()];
  };
  expect(await sentBy(() => page.keyboard.press('3'))).toEqual(['both', 200]);
  expect(await sentBy(() => page.getByRole('button', { name: 'Only B is good' }).click())).toEqual(['b', 200]);

  expect(await page.locator('#examples summary').allInnerTexts()).toEqual([
    'You found only B good. The judge found them different but equally good.',
    'You found both good. The judge found them different but equally good.',
  ]);
  expect(await accessibilityFaults(page)).toEqual([]);

  // The reviews reach the router that fits, which takes them in with its next batch of auditions.
  await eventually(
    async () => {
      await routers[0].chat(`A private question ${Math.random()}`, {}, bearer(CLIENT_KEY));
      expect((await next()).reviews.byPeople).toBeGreaterThanOrEqual(2);
    },
    { timeoutMs: 60_000 },
  );
  await page.reload();
  await page.getByText(/uses [23] by people\. .* Without reviews it would cost \d+%/).waitFor();
  expect(problems).toEqual([]);
});

it('serves nothing once the policy has no review key', async () => {
  const [, router] = routers;
  router.rewrite(manifestsWith());
  await eventually(async () => expect((await next()).error.message).toContain('learning.review.keySecretRef'));
  expect((await fetch(new URL('/review', router.url))).status).toBe(404);
});
