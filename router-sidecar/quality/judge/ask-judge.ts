import type { BackendConfig } from '../../../crds/router-config';
import type { Random } from '../../../predictors/numerics/random';
import { digest } from '../../state/digest';
import type { Outcome } from '../../values/decision';
import { judgePromptOf, PROMPT_VERSION } from './prompt';
import { type Answer, type Task, textOf } from './task';
import { type Grade, readVerdict } from './read-verdict';

/** Room for a reasoning model to think before its verdict. It is reserved in the budget for every call. */
const MOST_OUTPUT_TOKENS = 4096;
const MOST_OF_THE_WINDOW = 0.25;

export type JudgeReply = Pick<Outcome, 'result' | 'answer' | 'cutOff'>;
/** Sends a chat completion body, without `model`. Undefined if the judge had no room. */
export type SendToJudge = (body: Record<string, unknown>) => Promise<JudgeReply | undefined>;
export type NoVerdict = 'no_room' | 'judge_failed' | 'unreadable_verdict';

/** Has a backend group and grade answers. */
export class Judge {
  static readonly #known = new WeakMap<object, Judge>();
  readonly maxTokens: number;
  /** Small models keep to the reply's form only under a JSON schema, and some servers refuse one. So each is tried. */
  #sendsSchema = false;

  constructor(
    private readonly backend: Pick<BackendConfig, 'contextWindow' | 'capabilities'>,
    private readonly rubric?: string,
  ) {
    this.maxTokens = Math.min(MOST_OUTPUT_TOKENS, Math.ceil(MOST_OF_THE_WINDOW * (backend.contextWindow ?? Infinity)));
  }

  /** The same one for as long as the backend's configuration and the rubric stay. */
  static of(backend: BackendConfig, rubric?: string): Judge {
    let judge = Judge.#known.get(backend);
    if (!judge || judge.rubric !== rubric) Judge.#known.set(backend, (judge = new Judge(backend, rubric)));
    return judge;
  }

  /** Changes with all that can change its verdicts. `fingerprint` is its backend's. */
  identity(fingerprint: string): string {
    return digest(JSON.stringify([fingerprint, this.rubric ?? '', PROMPT_VERSION]));
  }

  /** The grades follow the answers. */
  async grade(task: Task, answers: Answer[], random: Random, send: SendToJudge): Promise<Grade[] | NoVerdict> {
    const { contextWindow = Infinity, capabilities = ['json'] } = this.backend;
    const options = { rubric: this.rubric, inputTokens: contextWindow - this.maxTokens };
    const { messages, labels, schema } = judgePromptOf(task, answers, random, options);

    const format = { type: 'json_schema', json_schema: { name: 'verdict', strict: true, schema } };
    // Reasoning models refuse a temperature, so none is sent.
    const body = { messages, max_tokens: this.maxTokens, ...(this.#sendsSchema && { response_format: format }) };
    let hasFailed = true;
    try {
      const reply = await send(body);
      hasFailed = reply?.result === 'failed' || reply?.result === 'rejected';
      if (reply?.result !== 'completed') return hasFailed ? 'judge_failed' : 'no_room';
      const grades = reply.cutOff ? undefined : readVerdict(reply.answer ?? '', labels);
      if (!grades) this.#sendsSchema = capabilities.includes('json');
      return grades ?? 'unreadable_verdict';
    } finally {
      if (hasFailed) this.#sendsSchema = false;
    }
  }
}

/** For a caller that has the judge's whole chat completion. */
export function judgeReplyOf(completion: unknown): JudgeReply {
  type Completion = { choices?: { message?: { content?: unknown }; finish_reason?: unknown }[] } | null | undefined;
  const choice = (completion as Completion)?.choices?.[0];
  return { result: 'completed', answer: textOf(choice?.message?.content), cutOff: choice?.finish_reason === 'length' };
}
