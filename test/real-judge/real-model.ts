import { judgeReplyOf } from '../../router-sidecar/quality/judge/ask-judge';
import { request } from 'undici';
import { startLlamaServer } from '../harness/models';
import { chatModelSource, ensureSource, llamaModelPath, SOURCES } from '../harness/tools';
import type { ChatModel } from '../harness/tools/chat-model';
import { ANSWERING } from './questions';

export const CONTEXT_WINDOW = 1280;

export type RealModel = Awaited<ReturnType<typeof startRealModel>>;

/** llama.cpp on one thread. It fetches what it lacks. */
export async function startRealModel(model: ChatModel) {
  await ensureSource(SOURCES.find(({ programs }) => programs.includes('llama-server'))!);
  await ensureSource(chatModelSource(model));
  const { url } = await startLlamaServer({ contextWindow: CONTEXT_WINDOW, weights: llamaModelPath(model) });
  const complete = async (body: object) => {
    // On a busy machine one thread can take longer than the usual time limit.
    const reply = await request(`${url}/chat/completions`, {
      method: 'POST',
      body: JSON.stringify(body),
      headersTimeout: 0,
    });
    if (reply.statusCode !== 200) throw new Error(`llama.cpp answered ${reply.statusCode}: ${await reply.body.text()}`);
    return judgeReplyOf(await reply.body.json());
  };
  const answer = async (content: string): Promise<string> =>
    (await complete({ ...ANSWERING, messages: [{ role: 'user', content }] })).answer!;
  const isBusy = async (): Promise<boolean> => {
    const slots = await (await request(new URL('/slots', url), { headersTimeout: 0 })).body.json();
    return (slots as { is_processing: boolean }[]).some((slot) => slot.is_processing);
  };
  return { url, complete, answer, isBusy };
}
