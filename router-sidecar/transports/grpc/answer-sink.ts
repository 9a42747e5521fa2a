import type { GenerateResponse } from '../../../proto/generated/signalbox/v1/GenerateResponse';
import type { Refusal } from '../../values/refusal';
import type { Headers } from '../../apis/call';
import { emptyTally } from '../../apis/dialect';
import { chat } from '../../apis/dialects';
import { headerValue } from '../../apis/headers';
import { arrayOf, objectOf, parseObject, stringOf } from '../../apis/json/value';
import type { Reply, ReplySink } from '../../dispatch/reply';
import { dataOf, splitEvents } from '../../apis/stream-reader';
import { readUpstreamError } from '../../apis/upstream-error';
import { refusalOfStatus } from './grpc-call';

export interface MessageOutput {
  write(message: GenerateResponse): boolean;
  once(event: 'drain', resume: () => void): unknown;
}

/** Turns one backend's chat completion into GenerateResponse messages. */
export class AnswerSink implements ReplySink {
  failure: Refusal | undefined;
  identity: Pick<GenerateResponse, 'decision' | 'backend' | 'index'>;

  constructor(
    private readonly output: MessageOutput,
    index: number,
  ) {
    this.identity = { index };
  }

  whole({ status, headers, body }: Reply): void {
    this.open(headers);
    if (status < 300) this.#send(body.toString());
    else this.#fail(status, headers, body.toString());
  }

  open(headers: Headers): void {
    this.identity.decision = headerValue(headers, 'x-signalbox-decision');
    this.identity.backend = headerValue(headers, 'x-signalbox-backend');
  }

  write(events: string): boolean {
    let hasRoom = true;
    for (const event of splitEvents(events).events) {
      if (/^event: ?error\s*$/m.test(event)) this.#fail(502, {}, dataOf(event));
      else hasRoom = this.#send(dataOf(event)) && hasRoom;
    }
    return hasRoom;
  }

  onDrain(resume: () => void): void {
    this.output.once('drain', resume);
  }

  end(events: string): void {
    this.write(events);
  }

  #send(chunkJson: string): boolean {
    const chunk = parseObject(chunkJson);
    if (!chunk) return true;
    const tally = emptyTally();
    if (chat.readEvent(chunk, tally) === 'error') {
      this.#fail(200, {}, chunkJson);
      return true;
    }
    const { text, inputTokens, outputTokens, cache } = tally;
    return this.output.write({
      ...this.identity,
      text,
      chunkJson,
      finishReason: stringOf(objectOf(arrayOf(chunk.choices)[0]).finish_reason),
      usage: outputTokens === undefined ? undefined : { inputTokens, outputTokens, ...cache },
    });
  }

  #fail(status: number, headers: Headers, body: string): void {
    const error = readUpstreamError(status, headers, body);
    this.failure = refusalOfStatus(error.status, error.message, error.retryAfterMs);
  }
}
