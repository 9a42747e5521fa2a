// Two routers on a real Redis. Each test makes a first turn land on the dear backend, where nothing else would go.
import { startRedis, stopAll } from '../../harness';
import { type Caller, grpcCaller, grpcClient, httpCaller, user } from './callers';
import { delta, replies, streams } from './scripted';
import { type InProcessRouter, stage, startEnvoy, startTestRouter } from './stage';

let routers: InProcessRouter[];
let envoys: Record<string, string>[];
let clients: ReturnType<typeof grpcClient>[];

beforeAll(async () => {
  const { url } = await startRedis();
  routers = [await startTestRouter({ redis: { url } }), await startTestRouter({ redis: { url } })];
  envoys = await Promise.all(routers.map((router) => startEnvoy(router)));
  clients = routers.map(({ grpcAddress }) => grpcClient(grpcAddress));
});
afterAll(stopAll);

const toolCall = { index: 0, id: 'call_0', type: 'function', function: { name: 'lookup', arguments: '{}' } };
const plans = { cheap: { price: 1, contextWindow: 2000 }, dear: { price: 9 } };
const TOO_LONG_FOR_CHEAP = { max_tokens: 5000 };

describe.each<[string, (index: number) => Caller]>([
  ['HTTP', (index) => httpCaller(() => routers[index].url)],
  ['gRPC', (index) => grpcCaller(() => clients[index])],
  ['Envoy', (index) => httpCaller(() => envoys[index]['full duplex'])],
])('%s', (_, at) => {
  it.each([
    ['without', {}],
    ['with', { 'x-signalbox-session': 'user 7: {a}' }],
  ])('keeps a tool loop on one model %s a session header', async (_with, headers) => {
    const { cheap, dear } = await stage(routers, plans);
    dear.update({
      intercept: streams([delta({ tool_calls: [toolCall] }), delta({}, 'tool_calls'), 'data: [DONE]\n\n']),
    });
    const messages: object[] = [{ role: 'user', content: 'A hard question' }];
    expect((await at(0)({ messages, stream: true, ...TOO_LONG_FOR_CHEAP }, { headers })).backend).toBe(dear.name);
    dear.update({ intercept: undefined });

    messages.push(
      { role: 'assistant', content: null, tool_calls: [toolCall] },
      { role: 'tool', tool_call_id: 'call_0', content: '42' },
    );
    expect((await at(1)({ messages }, { headers })).backend).toBe(dear.name);
    messages.push({ role: 'assistant', content: 'It is 42.' }, { role: 'user', content: 'thanks' });
    expect((await at(0)({ messages }, { headers })).backend).toBe(dear.name);

    messages[0] = { role: 'user', content: "Someone else's question, with the same tool call id" };
    expect((await at(1)({ messages })).backend).toBe(cheap.name);
  });
});

it('follows a previous_response_id chain across routers', async () => {
  const { cheap, dear } = await stage(routers, plans);
  const respond = (index: number, fields: object) =>
    fetch(`${routers[index].url}/responses`, { method: 'POST', body: JSON.stringify({ input: 'Hello', ...fields }) });
  let { id }: any = await (await respond(0, { max_output_tokens: 5000 })).json();
  for (const index of [1, 0]) {
    const reply = await respond(index, { previous_response_id: id });
    expect(reply.headers.get('x-signalbox-backend')).toBe(dear.name);
    ({ id } = (await reply.json()) as any);
  }
  expect((await respond(1, {})).headers.get('x-signalbox-backend')).toBe(cheap.name);
});

it('moves a session when its backend fails, and then keeps it there', async () => {
  const { cheap, dear } = await stage(routers, plans);
  const call = httpCaller(() => routers[0].url);
  const headers = { 'x-signalbox-session': 'one' };
  await call(user('Hello', TOO_LONG_FOR_CHEAP), { headers });
  expect((await call(user('Again'), { headers })).backend).toBe(dear.name);
  dear.update({ intercept: replies(500, {}) });
  expect((await call(user('Again'), { headers })).backend).toBe(cheap.name);
  dear.update({ intercept: undefined });
  expect((await call(user('Again'), { headers })).backend).toBe(cheap.name);
});
