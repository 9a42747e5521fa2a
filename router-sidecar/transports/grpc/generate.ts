// The Generate RPC: one answer, the k best backends' answers, or the one of them that a judge picks.
import type { ServerWritableStream } from '@grpc/grpc-js';
import type { GenerateRequest__Output } from '../../../proto/generated/signalbox/v1/GenerateRequest';
import type { GenerateResponse } from '../../../proto/generated/signalbox/v1/GenerateResponse';
import type { Call } from '../../apis/call';
import { invalid } from '../../apis/conversation';
import type { Dispatcher } from '../../dispatch/dispatcher';
import { LIMITS } from '../../apis/limits';
import { pickBestAnswer } from '../../dispatch/pick-answer';
import { relay } from '../../dispatch/relay';
import { AnswerSink, type MessageOutput } from './answer-sink';
import { cancellationOf, chatCall, contextOf } from './grpc-call';

type GenerateStream = ServerWritableStream<GenerateRequest__Output, GenerateResponse>;

export async function generate(stream: GenerateStream, dispatcher: Dispatcher): Promise<void> {
  const { request } = stream;
  const call = chatCall(request, contextOf(stream, dispatcher), dispatcher, true);
  if (request.topK > LIMITS.topK) throw invalid('top_k', `may be at most ${LIMITS.topK}`);
  if (request.topK > 1 && call.request.pinned) throw invalid('top_k', 'cannot be used with a pinned model');
  const judge = request.judge ? dispatcher.config.policy.learning.judge?.backend : undefined;
  if (request.judge && !judge) throw invalid('judge', 'needs spec.learning.judge in the RoutingPolicy');
  // Each answer listens for the caller's departure and for room to write.
  stream.setMaxListeners(4 * LIMITS.topK);

  const held: GenerateResponse[] = [];
  const output: MessageOutput = judge ? { write: (message) => held.push(message) > 0, once: () => undefined } : stream;
  const sinks = await askBest(call, Math.max(request.topK, 1), output, stream, dispatcher);
  const answered = sinks.filter(({ failure }) => !failure);
  if (answered.length === 0) throw sinks[0].failure;

  if (judge) {
    const answers = answered.map(({ identity }) => held.filter(({ index }) => index === identity.index));
    const texts = answers.map((messages) => ({ text: messages.map(({ text }) => text).join('') }));
    const ask = (body: Record<string, unknown>): Promise<unknown> =>
      dispatcher.ask(judge, body, cancellationOf(stream));
    for (const message of answers[await pickBestAnswer(call.request, texts, dispatcher.config, ask)])
      stream.write(message);
    return;
  }
  for (const { identity, failure } of sinks) {
    if (failure) stream.write({ ...identity, refusal: { code: failure.code, message: failure.message } });
  }
}

/** Asks up to `count` different backends at once. Only a refusal of the first fails the call. */
async function askBest(
  call: Call,
  count: number,
  output: MessageOutput,
  stream: GenerateStream,
  dispatcher: Dispatcher,
): Promise<AnswerSink[]> {
  const asked: string[] = [];
  const answers: Promise<AnswerSink>[] = [];
  for (let index = 0; index < count; index++) {
    const cancellation = cancellationOf(stream);
    // The runners-up neither follow the conversation nor take it over, and are on neither side of a rollout.
    const turn: Call =
      index === 0
        ? { ...call }
        : {
            ...call,
            context: { ...call.context, session: undefined },
            request: { ...call.request, excluded: [...asked], continues: undefined, rolloutDraw: undefined },
          };
    const admitted = await dispatcher.decide(turn, cancellation).catch((error: unknown) => {
      if (index === 0) throw error;
    });
    if (!admitted) break;
    const { decision, span } = admitted;
    const sink = new AnswerSink(output, index);
    asked.push(decision.target.config.name);
    answers.push(
      relay({ call: turn, decision, sink, cancellation }, dispatcher.upstream)
        .then((outcome) => span?.end(decision, outcome))
        .catch((error: unknown) => (sink.failure = dispatcher.refuse(error)))
        .then(() => sink),
    );
  }
  return Promise.all(answers);
}
