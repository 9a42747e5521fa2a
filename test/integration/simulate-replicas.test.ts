import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readCurve } from '../../cli/simulate/replicas/serving-curve';
import { readShape } from '../../cli/simulate/replicas/traffic-shape';
import { parseBackend } from '../../crds/validate';
import { backendManifest, policyManifest, runSignalbox, scratchDir, stopAll, writeManifests } from '../harness';

afterAll(stopAll);

function write(name: string, text: string) {
  const path = join(scratchDir(), name);
  writeFileSync(path, text);
  return path;
}

const CURVES = 'model,gpus,baseMs,perSequenceMs,perKiloTokenMs,prefillTokensPerSecond\nllama,2,48,0.1,0,50000\n';
const CAPACITY = { usdPerReplicaHour: 3.6, requestsPerReplica: 10, gpusPerReplica: 2 };

it('simulates a surge that replicas follow, scales the bill back up, and draws it', async () => {
  // Five-second answers: 8 slots' worth for an hour, but 28 in its middle third.
  const minutes = Array.from({ length: 60 }, (_, minute) => `${minute},${minute >= 20 && minute < 40 ? 336 : 96}`);
  const row = { id: '1', prompt: 'Hello', outcomes: { llama: { quality: 1, inputTokens: 100, outputTokens: 100 } } };
  const capacity = { ...CAPACITY, autoscaling: { min: 1, max: 10, startup: '1m' } };
  const own = { ...backendManifest('own', {}), spec: { model: 'llama', service: { name: 'own', port: 80 }, capacity } };
  const api = backendManifest('api', { model: 'llama', url: 'http://127.0.0.1:1/v1', price: 5 });
  const page = join(scratchDir(), 'run.html');
  const { stdout } = await runSignalbox([
    ...['simulate', '-f', writeManifests([own, api, policyManifest()]), '--json', '--out', page, '--feedback', '0'],
    ...['--data', write('data.jsonl', JSON.stringify(row)), '--curve', `own=${write('curves.csv', CURVES)}#llama`],
    ...['--shape', write('shape.csv', ['minute,requests', ...minutes].join('\n')), '--compress', '4'],
  ]);
  const { bill } = JSON.parse(stdout);
  const { replicas } = bill.pools[0];
  expect([replicas[2], replicas[6], replicas[11]].map(Math.round)).toEqual([1, 3, 1]);
  expect(bill).toMatchObject({
    hours: 1,
    overdueShare: 0,
    billedUsd: expect.closeTo(1.8 * bill.gpuHours + bill.tokensUsd),
  });
  const [peak, , , hindsight] = bill.alone.baselines.map(({ billedUsd }: any) => billedUsd);
  expect(bill.billedUsd).toBeGreaterThan(hindsight);
  expect(bill.billedUsd).toBeLessThan(Math.min(1.2 * hindsight, 0.7 * peak));
  expect(readFileSync(page, 'utf8')).toContain('Signalbox: own');
});

test.each([
  ['minute,requests\n0,5\n2,5', /line 3: needs minute/],
  ['minute,requests\n0,-1', /line 2: needs requests/],
  ['minute,requests\n0,0', /has no requests/],
  ['hour,requests\n0,1', /column named "minute"/],
])('refuses the shape %j', (text, message) => expect(readShape(write('shape.csv', text))).rejects.toThrow(message));

test.each([
  [CURVES, 'qwen', 2, /no curve for "qwen", only for llama/],
  [CURVES, 'llama', 4, /with gpus 2, but the backend's capacity.gpusPerReplica is 4/],
  [CURVES.replace('48', 'fast'), 'llama', 2, /line 2: needs baseMs/],
])('refuses a curve that does not fit, case %#', (text, model, gpus, message) =>
  expect(readCurve(write('curves.csv', text), model, gpus)).rejects.toThrow(message),
);

test.each([
  [{ capacity: CAPACITY, price: { inputPerMillionTokens: 1, outputPerMillionTokens: 1 } }, /remove price or capacity/],
  [{ capacity: { ...CAPACITY, autoscaling: { min: 3, max: 2 } } }, /min is more than max/],
  [{ capacity: CAPACITY, service: null, url: 'http://own/v1' }, /set capacity.replicas/],
  [{ capacity: { ...CAPACITY, replicas: 0 } }, /nothing could ever be served/],
])('refuses the backend %j', (spec, message) => {
  const backend = { metadata: { name: 'own' }, spec: { model: 'llama', service: { name: 'own', port: 80 }, ...spec } };
  expect(() => parseBackend(backend)).toThrow(message);
});
