import { testConfig } from '../../crds/config.fixture';
import { adaptationFor, learnAdaptations, readapt } from './adaptation';
import { readCall } from './call';
import { chat, embeddings } from './dialects';
import { upstreamHeaders } from './headers';
import { rewriteBody } from './rewrite-body';

const said = (...texts: string[]) => texts.map((content, at) => ({ role: at % 2 ? 'assistant' : 'user', content }));

function reader(policy: object) {
  const config = testConfig({ large: {}, small: {} }, { router: { clientKeysSecretRef: { name: 'keys' } }, ...policy });
  return (body: object, context: object = {}, key?: string, dialect = chat) =>
    readCall(
      dialect,
      Buffer.from(JSON.stringify({ messages: said('Why?'), ...body })),
      { headers: {}, ...context },
      config,
      key,
    );
}

describe('workloads', () => {
  const read = reader({
    aliases: ['bulk-*'],
    workloads: [
      { name: 'both', keys: ['web'], models: ['bulk-*'] },
      { name: 'chat', keys: ['web'], priority: 5, firstToken: '1s' },
      { name: 'auto', models: ['auto'] },
    ],
  });

  it.each([
    ['web', 'bulk-1', 'both'],
    ['web', 'large', 'chat'],
    ['job', undefined, 'auto'],
    ['job', 'bulk-1', 'default'],
  ])('puts the key %s with the model %s in %s', (key, model, name) => {
    expect(read({ model }, {}, key).request.workload?.name).toBe(name);
  });

  it.each([
    [{ engine: 'vllm' }, -5],
    [{ engine: 'sglang' }, 5],
    [{ engine: 'external' }, undefined],
    [{}, undefined],
    [{ engine: 'vllm', request: { body: { priority: null } } }, undefined],
    [{ engine: 'vllm', request: { body: { priority: 7 } } }, 7],
  ])("replaces the caller's priority for %j", (backend: any, sent) => {
    const body = rewriteBody(read({ priority: -99 }, {}, 'web'), { backend: { model: 'm', ...backend }, priority: 5 });
    expect(JSON.parse(body.toString()).priority).toBe(sent);
  });

  it("leaves the caller's priority alone under a policy without workloads", () => {
    const call = reader({})({ priority: -99 }, { headers: { 'x-vllm-priority': '-99' } });
    const config = testConfig({ only: { engine: 'vllm' } }).backends[0];
    expect(JSON.parse(rewriteBody(call, { backend: config }).toString()).priority).toBe(-99);
    expect(upstreamHeaders(call, { config } as any)['x-vllm-priority']).toBe('-99');
  });

  it.each([
    [400, 'Got priority -5 but Priority scheduling is not enabled.'],
    [503, 'Using priority is disabled for this server. Please send a new request without a priority.'],
  ])('stops sending a priority to a server that answers %i to it', (status, message) => {
    const call = read({}, {}, 'web');
    const target: any = { config: testConfig({ only: { engine: 'vllm' } }).backends[0], adaptations: new Set() };
    const error: any = { status, message, kind: 'rejected' };
    const second = readapt(call, adaptationFor(call, target), error, target)!;
    expect(readapt(call, second, error, target)).toBeUndefined();
    learnAdaptations(call, second, target);
    const body = rewriteBody(call, { backend: target.config, priority: 5, ...adaptationFor(call, target) });
    expect(body.toString()).not.toContain('priority');
  });
});

describe('a rollout', () => {
  const read = reader({ rollout: { share: 0.5, models: ['large', 'gpt-*'] } });
  const drawOf = (messages: object[], context = {}) => read({ messages }, context).request.rolloutDraw!;

  it("routes its model names, even a backend's own, but not for an API that must name a backend", () => {
    const pinned = ['large', 'gpt-5', 'small'].map((model) => read({ model }).request.pinned);
    expect(pinned).toEqual([undefined, undefined, 'small']);
    expect(read({ model: 'large', input: 'text' }, {}, undefined, embeddings).request.pinned).toBe('large');
  });

  it('gives every turn of a conversation one draw, which must never change', () => {
    expect(drawOf(said('abc'))).toBe(0xba7816bf / 2 ** 32);
    expect(drawOf([{ role: 'system', content: 'It is noon.' }, ...said('abc', 'Yes?', 'More')])).toBe(
      drawOf(said('abc')),
    );
    expect(drawOf(said('A summary so far'), { session: 'abc' })).toBe(drawOf(said('abc')));
  });

  it('spreads prompts that differ only at the end of a long template', () => {
    const draws = Array.from({ length: 200 }, (_, at) => drawOf(said(`${'Rules. '.repeat(700)}${at}`)));
    expect(draws.filter((draw) => draw < 0.5).length / 200).toBeCloseTo(0.5, 0.8);
  });
});
