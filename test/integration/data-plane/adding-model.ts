// A simulated model that needs three turns to add four numbers: two calls at once, then a third, then the answer.
import type { InterceptedCall } from '../../../cli/simulated-model/options';
import { messages, responses } from '../../../router-sidecar/apis/dialects';
import { ReplyTranslator } from '../../../router-sidecar/apis/translate/reply-translator';
import { event } from './scripted';

export const FINAL_ANSWER = 'Zusammen 10 🚂';
export const add = ({ a, b }: { a: number; b: number }) => `sum=${a + b}`;

const usage = { prompt_tokens: 30, completion_tokens: 7, total_tokens: 37 };
let serial = 0;

/** It reads the results from the request, so a loop ends well only if every one of them arrived. */
function turnFor(body: object): { content: string; inputs: object[] } {
  const sums = [...JSON.stringify(body).matchAll(/sum=(\d+)/g)].map(([, sum]) => Number(sum));
  if (sums.length === 0)
    return {
      content: 'Adding.',
      inputs: [
        { a: 1, b: 2 },
        { a: 3, b: 4 },
      ],
    };
  if (sums.length === 2) return { content: '', inputs: [{ a: sums[0], b: sums[1] }] };
  return { content: `Zusammen ${sums[2]} 🚂`, inputs: [] };
}

function completionFor(body: object) {
  const { content, inputs } = turnFor(body);
  const head = { id: `chatcmpl-${++serial}`, created: 1, model: 'simulated' };
  const finish_reason = inputs.length > 0 ? 'tool_calls' : 'stop';
  const calls = inputs.map((input, index) => ({
    ...{ index, id: `call_${serial}_${index}`, type: 'function' },
    function: { name: 'add', arguments: JSON.stringify(input) },
  }));
  const message = { role: 'assistant', content, ...(calls.length > 0 && { tool_calls: calls }) };
  // The calls' arguments are interleaved.
  const deltas = [
    { role: 'assistant', content },
    ...calls.map((call) => ({ tool_calls: [{ ...call, function: { name: 'add', arguments: '' } }] })),
    ...[[0, 5], [5]].flatMap((range) =>
      calls.map(({ index, function: { arguments: json } }) => ({
        tool_calls: [{ index, function: { arguments: json.slice(...range) } }],
      })),
    ),
  ];
  const chunks = [...deltas.map((delta) => ({ delta })), { delta: {}, finish_reason }].map((choice) =>
    event({ ...head, object: 'chat.completion.chunk', choices: [{ index: 0, finish_reason: null, ...choice }] }),
  );
  return {
    whole: { ...head, object: 'chat.completion', choices: [{ index: 0, message, finish_reason }], usage },
    stream: `${chunks.join('')}${event({ ...head, choices: [], usage })}data: [DONE]\n\n`,
  };
}

/** For `intercept`. Its Messages and Responses replies are written by the router's own writers, under other ids. */
export function addingModel({ request, response, body }: InterceptedCall): boolean {
  const { whole, stream } = completionFor(body);
  let reply = Buffer.from(body.stream ? stream : JSON.stringify(whole));
  const dialect = [messages, responses].find(({ path }) => request.url!.includes(path));
  if (dialect) {
    const translation = dialect.toChat!(dialect === responses ? { input: '' } : {}, reply);
    const writer = new ReplyTranslator(translation, {
      id: `own${serial}`,
      usage: () => ({ inputTokens: 30, outputTokens: 7 }),
    });
    reply = body.stream
      ? Buffer.from(writer.push(reply.toString('latin1')), 'latin1')
      : Buffer.from(writer.whole(whole));
  }
  response.writeHead(200, { 'content-type': body.stream ? 'text/event-stream' : 'application/json' }).end(reply);
  return true;
}
