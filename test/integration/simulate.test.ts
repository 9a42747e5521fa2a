import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { testConfig } from '../../crds/config.fixture';
import { InputError } from '../../errors/input-error';
import { backendManifest, policyManifest, runSignalbox, scratchDir, stopAll, writeManifests } from '../harness';
import { readArrivals } from '../../cli/simulate/arrivals';
import { capacitiesOf } from '../../cli/simulate/capacity';
import { VirtualClock } from '../../router-sidecar/values/virtual-clock';

afterAll(stopAll);

function write(name: string, text: string) {
  const path = join(scratchDir(), name);
  writeFileSync(path, text);
  return path;
}

function run(policy: object, ...flags: string[]) {
  const outcome = (quality: number) => ({ quality, inputTokens: 50, outputTokens: 100 });
  const rows = Array.from({ length: 50 }, (_, id) => ({
    id: `${id}`,
    prompt: `Question ${id}`,
    outcomes: { small: outcome(0.5), large: outcome(0.9) },
  }));
  const backends = [
    backendManifest('small', { url: 'http://127.0.0.1:1/v1', price: 0.1, expected: { quality: 0.5 } }),
    backendManifest('large', { service: { name: 'large', port: 80 }, price: 2, expected: { quality: 0.9 } }),
  ];
  const data = write('data.jsonl', rows.map((row) => JSON.stringify(row)).join('\n'));
  return runSignalbox([
    'simulate',
    '-f',
    writeManifests([...backends, policyManifest(policy)]),
    '--data',
    data,
    '--requests',
    '400',
    ...flags,
  ]);
}

const figures = async (policy: object, ...flags: string[]) =>
  JSON.parse((await run(policy, '--json', ...flags)).stdout);

describe('signalbox simulate', () => {
  it('holds a floor over many routers with a judge, repeats itself, and plots the run', async () => {
    const policy = {
      objective: { qualityFloor: { target: 0.7 } },
      learning: { judge: { backend: 'small', sampleRate: 0.5 } },
    };
    const page = join(scratchDir(), 'run.html');
    const flags = ['--routers', '20', '--feedback', '0', '--judge-profile', 'perfect'];
    const report = await figures(policy, ...flags, '--out', page);
    expect(report).toMatchObject({
      requests: 400,
      refused: 0,
      quality: expect.closeTo(0.7, 1),
      best: { name: 'large' },
    });
    expect(report.judgeUsd).toBeGreaterThan(0);
    expect(await figures(policy, ...flags)).toEqual(report);
    expect(readFileSync(page, 'utf8').match(/<svg/g)).toHaveLength(3);
  });

  it('shows late answers without the waiting penalty, and few with it', async () => {
    const swamped = (latency: object) => figures({ latency }, '--capacity', 'large=2x2');
    const [without, withPenalty] = [await swamped({ penaltyWeight: 0 }), await swamped({})];
    expect(without.late).toBeGreaterThan(200);
    expect(withPenalty.late).toBeLessThan(without.late / 10);
  });

  it('reports a run in which everything is refused', async () => {
    const { code, stdout } = await run({ budget: { usd: 0 } }, '--out', join(scratchDir(), 'run.html'));
    expect([code, stdout]).toEqual([0, expect.stringContaining('400 refused')]);
  });
});

describe('the inputs of a simulation', () => {
  const { backends } = testConfig({ a: { maxConcurrency: 3, expected: { tokensPerSecond: 20 } }, b: {} });

  it('take capacities from flags, and else from the manifests', () => {
    expect(Object.fromEntries(capacitiesOf(backends, ['b=2x16@7.5']))).toMatchObject({
      a: { pods: 1, slots: 3, tokensPerSecond: 20 },
      b: { pods: 2, slots: 16, tokensPerSecond: 7.5 },
    });
  });

  it.each(['c=1', 'a=0', 'a=4@0', 'a', 'a=9999x1'])('refuse the capacity %s', (flag) => {
    expect(() => capacitiesOf(backends, [flag])).toThrow(`--capacity ${flag}: `);
  });

  it('give a usable capacity or a clear error for any flag', () => {
    const flags = fc.string({ unit: fc.constantFrom(...'0129x@.=') });
    const usable = (text: string) => {
      try {
        return Object.values(capacitiesOf(backends, [`a=${text}`]).get('a')!).every((value) => value > 0);
      } catch (error) {
        return error instanceof InputError;
      }
    };
    fc.assert(fc.property(flags, usable), { seed: 1, numRuns: 500 });
  });

  it('read a trace of times or dates, in any order, and name a bad row', async () => {
    expect(await readArrivals(write('a.jsonl', '{"timestampMs":30}\n{"timestampMs":10}\n'))).toEqual([0, 20]);
    expect(
      await readArrivals(
        write('b.jsonl', '{"timestamp":"2023-11-16T18:15:46.500Z"}\n{"timestamp":"2023-11-16T18:15:47Z"}\n'),
      ),
    ).toEqual([0, 500]);
    await expect(readArrivals(write('c.jsonl', '{"timestampMs":1}\n{"at":2}\n'))).rejects.toThrow('line 2');
  });
});

describe('the virtual clock', () => {
  it('runs tasks in order of time, then of asking, and skips cancelled ones', async () => {
    const clock = new VirtualClock();
    const ran: string[] = [];
    const cancels = [30, 10, 20, 10, 50, 5].map((ms, index) =>
      clock.after(ms, () => ran.push(`${index}@${clock.now()}`)),
    );
    cancels[2]();
    await clock.advance(40);
    expect([ran, clock.now()]).toEqual([['5@5', '1@10', '3@10', '0@30'], 40]);
  });
});
