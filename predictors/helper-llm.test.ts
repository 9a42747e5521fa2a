import { HelperLlm } from './helper-llm';
import { winQuestion } from './llm-classifier/predict';

const said = (message: object, finish_reason = 'stop') => ({ choices: [{ message, finish_reason }] });
const word = { request: { messages: [], max_tokens: 8 }, read: ({ text, cutOff }) => (cutOff ? undefined : text) };
const refuse = () => Promise.reject(new Error('400'));
const thinksUnless = (isSpared: (body) => boolean, thought: object, answer: object) => async (body) =>
  isSpared(body) ? said(answer) : said(thought, 'length');
const hasRoom = (body) => body.max_tokens > 1000;

it.each([
  ['does not think', 1, async () => said({ content: 'law' })],
  ['refuses a temperature', 2, async (body) => ('temperature' in body ? refuse() : said({ content: 'law' }))],
  [
    'can stop thinking',
    2,
    thinksUnless(
      (body) => body.chat_template_kwargs?.enable_thinking === false,
      { reasoning: 'So' },
      { content: 'law' },
    ),
  ],
  ['thinks in tags', 3, thinksUnless(hasRoom, { content: '<think>math' }, { content: '<think>math?</think>\nlaw' })],
  [
    'thinks out of sight',
    3,
    thinksUnless(hasRoom, { content: null }, { content: [{ thinking: [] }, { text: 'law' }] }),
  ],
  ['refuses every control', 3, async (body) => (Object.keys(body).length > 2 ? refuse() : said({ content: 'law' }))],
])('a model that %s answers within %s calls, and then in one', async (_, calls, model) => {
  const send = jest.fn(model);
  const llm = new HelperLlm(send);
  expect([await llm.ask(word), send.mock.calls.length]).toEqual(['law', calls]);
  expect([await llm.ask(word), send.mock.calls.length]).toEqual(['law', calls + 1]);
});

it('keeps to a form that has worked when the server fails or the model rambles', async () => {
  const send = jest.fn().mockResolvedValue(said({ content: 'law' }));
  const llm = new HelperLlm(send);
  await llm.ask(word);
  send.mockRejectedValueOnce(new Error('down')).mockResolvedValueOnce(said({ content: 'Well, it' }, 'length'));
  expect([await llm.askInTime(word, 1000), await llm.ask(word), await llm.ask(word)]).toEqual([
    undefined,
    undefined,
    'law',
  ]);
  expect(send.mock.calls.map(([{ temperature }]) => temperature)).toEqual([0, 0, 0, 0]);
});

it.each([
  ['A', 0.8],
  ['**C**: the small model', 0.2],
  ['A large model is needed', undefined],
])('a classifier that thinks and then says %j gives %s', async (content, chance) => {
  const model = thinksUnless(hasRoom, { reasoning_content: 'A' }, { content });
  expect(await new HelperLlm(model).ask(winQuestion('hi'))).toEqual(chance && expect.closeTo(chance));
});
