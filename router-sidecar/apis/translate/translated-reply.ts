// A translated reply as the caller sees it.
import { messageOf } from '../../../errors/input-error';
import { type Dialect, emptyTally } from '../dialect';
import { type JsonObject, objectOf, parseObject } from '../json/value';
import type { TokenCounts } from './answer';
import { ReplyTranslator } from './reply-translator';
import type { Translation } from './translation';

/** Once translation fails it gives nothing more, and says why. */
export class TranslatedReply {
  /** The ids and marks that the caller is given, which its next turn will bring back. */
  readonly tally = emptyTally();
  /** Whether any event has been given. */
  started = false;
  failure: string | undefined;

  readonly #translator: ReplyTranslator;

  constructor(
    private readonly dialect: Dialect,
    translation: Translation,
    usage: () => TokenCounts,
  ) {
    const observe = (event: JsonObject): void => void dialect.readEvent(event, this.tally);
    this.#translator = new ReplyTranslator(translation, { usage, observe });
  }

  push(events: string): string {
    return this.#attempt(() => this.#translator.push(events));
  }

  end(): string {
    return this.#attempt(() => this.#translator.end());
  }

  whole(reply: JsonObject): string {
    const body = this.#attempt(() => this.#translator.whole(reply));
    this.dialect.readReply(objectOf(parseObject(body)), this.tally);
    return body;
  }

  #attempt(translate: () => string): string {
    if (this.failure !== undefined) return '';
    try {
      const output = translate();
      this.started ||= output !== '';
      return output;
    } catch (error) {
      this.failure = messageOf(error);
      return '';
    }
  }
}
