// A caller's request, read once and then shared by every attempt.
import type { RouterConfig } from '../../crds/router-config';
import { matchesModel } from '../../crds/schema/workloads';
import { messageOf } from '../../errors/input-error';
import { routedText } from '../../predictors/routed-text';
import { serviceTierIn, thinkingBudget } from '../values/output-limits';
import { Refusal } from '../values/refusal';
import type { RouteRequest } from '../values/request';
import { sessionInBody } from './agent-session';
import { invalid } from './conversation';
import { continuedKeys, drawOf } from './conversation-keys';
import type { Dialect, Prompt } from './dialect';
import { promptTokens } from './estimate-tokens';
import { childSpans, type Span } from './json/splice';
import { isObject, type JsonObject } from './json/value';
import { shapeOf } from './request-shape';
import { type Translate, type Translation, Untranslatable } from './translate/translation';
import { workloadOf } from './workloads';

export type Headers = Record<string, string | string[] | undefined>;

/** What the transport knows besides the body. */
export interface CallContext {
  headers: Headers;
  /** With its leading `?`. */
  query?: string;
  caller?: string;
  /** The conversation's name in `x-signalbox-session`, and in an agent's own header. */
  session?: string;
  agentSession?: string;
  deadline?: number;
  internal?: boolean;
}

/** What the address and the headers of a call are made from. */
export interface Outgoing {
  context: CallContext;
  dialect: Pick<Dialect, 'path' | 'keyHeader'>;
}

export interface Call {
  dialect: Dialect;
  context: CallContext;
  raw: Buffer;
  spans: Span[];
  body: JsonObject;
  prompt: Prompt;
  request: RouteRequest;
  /** The client key's digest; empty when the policy has no client keys. */
  owner: string;
  /** The agent's own name for the conversation, apart from that of any other client. */
  agentSession?: string;
  /** Present when the policy allows translation, and the request can be translated. */
  translation?: Translation;
  /** Whether the policy allows translation, so that earlier turns may have been translated. */
  mayHaveTranslatedTurns?: boolean;
}

/** A choice, not measured: enough to tell most openings apart, and cheap to hash. */
const PREFIX_LENGTH = 128;

export function parseJsonObject(raw: Buffer): { body: JsonObject; spans: Span[] } {
  // The scan comes first, as it refuses a pathological body before the parser spends time on it.
  const spans = childSpans(raw);
  let body: unknown;
  try {
    body = JSON.parse(raw.toString());
  } catch (error) {
    throw new Refusal('invalid_request', `The body is not valid JSON: ${messageOf(error)}`);
  }
  if (!isObject(body)) throw new Refusal('invalid_request', 'The body must be a JSON object.');
  return { body, spans };
}

/** `keyName` is the name that the caller's key has in the Secret. */
export function readCall(
  dialect: Dialect,
  raw: Buffer,
  context: CallContext,
  config: RouterConfig,
  keyName?: string,
): Call {
  const { body, spans } = parseJsonObject(raw);
  if (body.stream != null && typeof body.stream !== 'boolean') throw invalid('stream', 'must be true or false');
  const prompt = dialect.readPrompt(body, context.headers);
  const among = context.internal ? [String(body.model)] : namedBackends(body.model, config, dialect);
  const pinned = among?.[0];
  if (dialect.whyPinned && pinned === undefined) throw invalid('model', `must name a backend: ${dialect.whyPinned}`);

  const { turns } = prompt;
  const inputTokens = promptTokens(prompt);
  const owner = ownerOf(context, config);
  const named = context.agentSession ?? sessionInBody(body);
  // An agent asks for titles and summaries under another alias, and their backend must not become the session's.
  const alias = named && pinned === undefined && isAlias(body.model, config) ? String(body.model) : '';
  const agentSession = named && `${owner} ${alias} ${named}`;
  const firstQuestion = turns.find((turn) => turn.role === 'user');
  const request: RouteRequest = {
    api: dialect.api,
    text: routedText(turns),
    turns,
    body: (config.policy.decisionLog ?? config.policy.learning.judge) && body,
    inputTokens: inputTokens + (prompt.batchTokens ?? 0),
    longestInputTokens: inputTokens,
    bytes: raw.length,
    maxOutputTokens: prompt.maxOutputTokens,
    thinkingTokens: thinkingBudget(body),
    answers: prompt.answers,
    needs: prompt.needs,
    shape: shapeOf(dialect.api, body, turns, prompt.needs, inputTokens),
    // The second is vLLM's field, on any route.
    truncates: prompt.truncates || Boolean(body.truncate_prompt_tokens),
    serviceTier: serviceTierIn(body),
    pinned,
    among: among && among.length > 1 ? among : undefined,
    continues: continuedKeys({ prompt, context, agentSession, owner }),
    stateful: prompt.marks !== undefined || prompt.previousResponseId !== undefined,
    prefixKey: context.session ?? named?.slice(0, PREFIX_LENGTH) ?? firstQuestion?.text.slice(0, PREFIX_LENGTH),
    streamed: body.stream === true,
    workload: context.internal ? undefined : workloadOf(config.policy, keyName, String(body.model ?? 'auto')),
    rolloutDraw: config.policy.rollout && pinned === undefined ? drawOf(context.session ?? named, prompt) : undefined,
    caller: context.caller,
    payer: config.policy.budget?.perKey && keyName,
    deadline: context.deadline,
    internal: context.internal,
  };
  const call: Call = { dialect, context, raw, spans, body, prompt, request, owner, agentSession };
  if (dialect.toChat && config.policy.translateApis) translate(call, dialect.toChat);
  if (config.policy.learning.audition && prompt.replayable && allowsAudition(context.headers)) request.source = call;
  return call;
}

/** Any word but a plain yes opts out, so that a misspelling errs on the side of privacy. */
function allowsAudition({ 'x-signalbox-audition': wish = 'on' }: Headers): boolean {
  return wish === 'on' || wish === 'true';
}

export function ownerOf({ caller = '' }: CallContext, { policy }: RouterConfig): string {
  return policy.router.clientKeysSecretRef ? caller : '';
}

function translate(call: Call, toChat: Translate): void {
  call.mayHaveTranslatedTurns = true;
  try {
    call.translation = toChat(call.body, call.raw);
    call.request.translatable = true;
    if (call.translation.losesReasoning) call.request.losesReasoningInChat = true;
  } catch (error) {
    if (!(error instanceof Untranslatable)) throw error;
    call.request.whyUntranslatable = error.message;
  }
}

/** The names, besides `auto` and the policy's own, that ask for routing. */
export const aliasesOf = ({ policy: { aliases = [], rollout } }: RouterConfig): string[] => [
  ...aliases,
  ...(rollout?.models ?? []),
];

export function isAlias(model: unknown, config: RouterConfig): boolean {
  return typeof model === 'string' && aliasesOf(config).some((alias) => matchesModel(alias, model));
}

/** An upstream model name pins too, so that a client written for one server needs only a new base URL. */
function namedBackends(model: unknown, config: RouterConfig, { whyPinned }: Dialect): string[] | undefined {
  if (model == null || model === 'auto' || model === config.name) return undefined;
  if (typeof model !== 'string') throw invalid('model', 'must be a string');
  if (!whyPinned && config.policy.rollout?.models?.some((pattern) => matchesModel(pattern, model))) return undefined;
  const offered = config.backends.filter((backend) => backend.selected);
  if (offered.some(({ name }) => name === model)) return [model];
  const serving = offered.filter((backend) => backend.model === model);
  // Whoever names a model expects it as it is, and not with less effort.
  const plainest = [
    serving.filter(({ variantOf }) => !variantOf),
    serving.filter(({ request }) => !request?.body),
    serving,
  ];
  if (serving.length > 0) return plainest.find(({ length }) => length > 0)?.map(({ name }) => name);
  if (isAlias(model, config)) return undefined;
  const choices = ['auto', ...offered.slice(0, 20).map(({ name }) => name)].join(', ');
  const message = `The model '${model.slice(0, 100)}' does not exist. Use one of: ${choices}.`;
  throw new Refusal('model_not_found', message, { param: 'model' });
}
