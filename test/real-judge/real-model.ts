import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { request } from 'undici';
import { judgeReplyOf, type JudgeReply } from '../../router-sidecar/quality/judge/ask-judge';
import { onStopAll, startLlamaServer } from '../harness';
import { chatModelSource, ensureSource, llamaModelPath, SOURCES } from '../harness/tools';
import type { ChatModel } from '../harness/tools/chat-model';

export const CONTEXT_WINDOW = 1280;

/** With its thinking on, SmolLM3 would take minutes of a core for each verdict. */
const SETTINGS = { temperature: 0, chat_template_kwargs: { enable_thinking: false } };

type Body = { messages: { content: string }[] };

export interface RealModel {
  /** It relays to llama.cpp, and keeps each call's last message and its reply. */
  url: string;
  calls: { asked: string; reply: JudgeReply }[];
  openCalls: number;
  complete(body: object): Promise<JudgeReply>;
}

/** llama.cpp on one thread. It fetches what it lacks. */
export async function startRealModel(weights: ChatModel): Promise<RealModel> {
  await ensureSource(SOURCES.find(({ programs }) => programs.includes('llama-server'))!);
  await ensureSource(chatModelSource(weights));
  const llama = await startLlamaServer({ contextWindow: CONTEXT_WINDOW, weights: llamaModelPath(weights) });

  async function relay(body: object): Promise<unknown> {
    model.openCalls++;
    try {
      const options = { method: 'POST', body: JSON.stringify({ ...body, ...SETTINGS }), headersTimeout: 0 };
      const response = await request(`${llama.url}/chat/completions`, options);
      if (response.statusCode !== 200) throw new Error(`llama.cpp answered: ${await response.body.text()}`);
      const completion = await response.body.json();
      model.calls.push({ asked: (body as Body).messages.at(-1)!.content, reply: judgeReplyOf(completion) });
      console.error(JSON.stringify({ model: weights.file, ...model.calls.at(-1) }));
      return completion;
    } finally {
      model.openCalls--;
    }
  }

  const server = createServer((incoming, response) => {
    response.setHeader('content-type', 'application/json');
    json(incoming)
      .then((body) => relay(body as object))
      .then((completion) => response.end(JSON.stringify(completion)))
      .catch((error: unknown) => response.writeHead(500).end(JSON.stringify({ error: { message: String(error) } })));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onStopAll(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  const model: RealModel = { url, calls: [], openCalls: 0, complete: (body) => relay(body).then(judgeReplyOf) };
  return model;
}
