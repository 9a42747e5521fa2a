// The CPU that one decision takes in the real routing core: filter, encode, predict, select, admit and settle.
import { readFileSync } from 'node:fs';
import { testConfig } from '../../../crds/config.fixture';
import { systemClock } from '../../../router-sidecar/values/clock';
import { createRoutingCore } from '../../../router-sidecar/routing/create-core';
import { readCall } from '../../../router-sidecar/apis/call';
import { chat } from '../../../router-sidecar/apis/dialects';
import { seededRandom } from '../../../predictors/numerics/random';
import { loadRoutingModel } from '../../../predictors/model-file/load-model';
import { MemoryStore } from '../../../router-sidecar/state/memory/memory-store';
import { chatBody } from './load';
import type { Workload } from './workload';

const WORDS_PER_TOKEN = 0.75;
const ROUND_MS = 1000;

/** Process CPU, so the garbage collector's work counts. The median of five rounds, after one to warm up. */
async function cpuMsEach(work: (index: number) => unknown): Promise<number> {
  const rounds: number[] = [];
  for (let round = 0; round < 6; round++) {
    const [before, until] = [process.cpuUsage(), performance.now() + ROUND_MS];
    let count = 0;
    while (performance.now() < until) {
      await work(count++);
      // Lets the core's timers run, as they would between requests.
      if (count % 64 === 0) await new Promise(setImmediate);
    }
    const { user, system } = process.cpuUsage(before);
    rounds.push((user + system) / 1000 / count);
  }
  return rounds.slice(1).sort((a, b) => a - b)[2];
}

export async function measureDecisions({ model: file, prompts, prices }: Workload) {
  const model = await loadRoutingModel(readFileSync(file), {});
  const words = prompts.join(' ').split(' ');
  const bodies = (length: number, count: number) =>
    Array.from({ length: count }, (_, index) => {
      const text = Array.from({ length }, (_, at) => words[(index * 97 + at) % words.length]).join(' ');
      return Buffer.from(chatBody(text));
    });
  const configOf = (backends: number) => {
    const entries = Object.entries(prices);
    const specs = Array.from({ length: backends }, (_, index) => {
      const [name, price] = entries[index % entries.length];
      return [`backend-${index}`, { model: name, price }];
    });
    return testConfig(Object.fromEntries(specs));
  };

  async function decide(backends: number, raw: Buffer[]): Promise<number> {
    const config = configOf(backends);
    const core = createRoutingCore({ clock: systemClock, random: seededRandom(1), store: new MemoryStore() });
    await core.configure(config, model);
    const requests = raw.map((body) => readCall(chat, body, { headers: {} }, config).request);
    const usage = { inputTokens: 100, outputTokens: 200 };
    let idLength = 0;
    const cpuMs = await cpuMsEach(async (index) => {
      const decision = await core.decide(requests[index % requests.length]);
      idLength += decision.id.length;
      decision.settle({ result: 'completed', usage });
    });
    await core.close();
    if (idLength === 0) throw new Error('nothing was decided');
    return cpuMs;
  }

  const config = configOf(10);
  const parse = (raw: Buffer[]) =>
    cpuMsEach((index) => readCall(chat, raw[index % raw.length], { headers: {} }, config));
  const ofTokens = (tokens: number) => bodies(tokens * WORDS_PER_TOKEN, 10);
  return {
    tenBackends: await decide(10, bodies(100, 2000)),
    hundredBackends: await decide(100, bodies(100, 2000)),
    thousandTokens: await decide(10, ofTokens(1000)),
    hundredThousandTokens: await decide(10, ofTokens(100_000)),
    parseHundredThousand: await parse(ofTokens(100_000)),
    parseMillion: await parse(ofTokens(1_000_000)),
  };
}
