// Some servers refuse the usual form of a request and take another. What is learned is kept for each backend.
import type { Destination } from '../values/decision';
import { CAP_FIELDS, capAfterOverflow } from '../values/output-limits';
import { apiAt, lacksApi } from '../values/request';
import type { Call } from './call';
import type { Tally } from './dialect';
import { objectOf } from './json/value';
import { REFUSES_PRIORITY } from './priority';
import { chatForm, type UntriedAdaptation, writesReasoningIn } from './translate/chat-adaptations';
import { type ChatCall, chatCallFor } from './translate/chat-call';
import type { ChatRequest } from './translate/chat-request';
import type { Translation } from './translate/translation';
import { callerWrote, type UpstreamError } from './upstream-error';

export interface Adaptation {
  /** The chat completion to send in place of the caller's request. */
  translated?: ChatCall;
  /** Ask for token counts that the caller did not ask for. */
  addUsage: boolean;
  /** Send the output cap under its newer name. */
  renameCap: boolean;
  /** Send it under its older name as well. */
  repeatCap?: boolean;
  /** The context window that the server has named in refusing the cap. */
  window?: number;
  /** How much to give up of what translation added and the request can do without. */
  plainness?: number;
  /** The chat adaptations that are being tried on this request. */
  tried?: string[];
  /** Send no priority, to a server that does not schedule by one. */
  omitPriority?: boolean;
  /** Send the key in this header, since the usual one was refused. */
  keyHeader?: string;
  /** The adaptations that this request has run into, which are believed only if it then succeeds. */
  suspected?: string[];
}

const NO_USAGE_OPTION = 'refuses stream_options';
const USAGE_OPTION = 'takes stream_options';
const NO_OLDER_CAP = 'refuses the older cap';
const OLDER_CAP = 'takes the older cap';
const NO_PRIORITY = 'refuses a priority';
const IGNORES_NEWER_CAP = 'ignores the newer cap';
/** A cap that the server refused is lowered only to a length that few answers reach. Otherwise a larger window is better. */
const AMPLE_TOKENS = 4096;
const NO_SUCH_ROUTE = [404, 405, 501];
/** OpenAI's reasoning models refuse `max_tokens`, while many other servers ignore its successor. */
const WANTS_NEWER_CAP =
  /Use 'max_completion_tokens'|max_tokens[^"]{1,80}max_completion_tokens|max_completion_tokens[^"]{1,80}max_tokens/;
const DISPROOF: Record<string, string> = { [NO_USAGE_OPTION]: USAGE_OPTION, [NO_OLDER_CAP]: OLDER_CAP };

const speaksApi = ({ dialect }: Call): string => `speaks ${dialect.api}`;

type Server = Pick<Destination, 'config' | 'adaptations'>;

export function adaptationFor(call: Call, server: Server): Adaptation {
  const { translation } = call;
  if (!translation || apiAt(server, call.request) !== 'chat') return optionsFor(call, server.adaptations);
  return inChat(call, translation, server.adaptations);
}

function inChat(call: Call, translation: Translation, adaptations: ReadonlySet<string>): Adaptation {
  const translated = chatCallFor(call, translation, chatForm(translation.request, adaptations));
  return { ...optionsFor(translated, adaptations), translated };
}

function optionsFor({ dialect, body }: Call, adaptations: ReadonlySet<string>): Adaptation {
  const lacksUsage =
    dialect.usageOnRequest && body.stream === true && objectOf(body.stream_options).include_usage !== true;
  return {
    addUsage: lacksUsage && !adaptations.has(NO_USAGE_OPTION),
    renameCap: dialect.capFields.length > 1 && adaptations.has(NO_OLDER_CAP),
    repeatCap: adaptations.has(IGNORES_NEWER_CAP) || undefined,
    omitPriority: adaptations.has(NO_PRIORITY) || undefined,
  };
}

/** Another form of the request to try on the same server, if the error asks for one. */
export function readapt(
  call: Call,
  adaptation: Adaptation,
  error: UpstreamError,
  server: Server,
): Adaptation | undefined {
  const refused = { call, adaptation, error, server };
  const change =
    toChat(refused) ??
    (error.kind === 'overflow' ? toLowerCap(refused) : (toOtherOptions(refused) ?? toOtherHistory(refused)));
  return change && { ...adaptation, ...change };
}

interface Refused {
  call: Call;
  adaptation: Adaptation;
  error: UpstreamError;
  server: Server;
}

type Change = Partial<Adaptation> | undefined;

const isBadRequest = ({ status }: UpstreamError): boolean => status === 400 || status === 422;

function suspect({ call, adaptation: { suspected } }: Refused, name: string, words: RegExp): string[] | undefined {
  return callerWrote(call, words) ? suspected : [...(suspected ?? []), name];
}

function toChat({ call, adaptation, error, server }: Refused): Change {
  if (!call.translation || adaptation.translated || server.config.apis) return undefined;
  if (!NO_SUCH_ROUTE.includes(error.status) || server.adaptations.has(speaksApi(call))) return undefined;
  const suspected = error.kind === 'unsupported' ? [lacksApi(call.dialect.api)] : undefined;
  return { ...inChat(call, call.translation, server.adaptations), suspected, plainness: undefined };
}

/** Servers word this in many ways, but all name the window. It is the least number there that leaves room for an answer. */
function toLowerCap({ call: { request }, adaptation, error }: Refused): Change {
  if (adaptation.window !== undefined) return undefined;
  const numbers = (error.message.slice(0, 2000).match(/\b\d{4,8}\b/g) ?? []).map(Number).sort((a, b) => a - b);
  const leavesRoom = (size: number): boolean => (capAfterOverflow(request, size) ?? 0) >= AMPLE_TOKENS;
  // The cap is quoted too. It is taken for the window only if no other number could be that.
  const others = numbers.filter((size) => size !== request.maxOutputTokens);
  const window = (others.length > 0 ? others : numbers).find(leavesRoom);
  return window === undefined ? undefined : { window };
}

function toOtherOptions(refused: Refused): Change {
  const { call, adaptation, error } = refused;
  const complaint = error.body ?? error.message;
  const isRanked = call.request.workload !== undefined || call.context.internal === true;
  if (isRanked && !adaptation.omitPriority && REFUSES_PRIORITY.test(complaint))
    return { omitPriority: true, suspected: suspect(refused, NO_PRIORITY, REFUSES_PRIORITY) };
  if (!isBadRequest(error)) return undefined;
  const { body, dialect } = adaptation.translated ?? call;
  const usageOption = /stream_options|include_usage/;
  if (adaptation.addUsage && body.stream_options === undefined && usageOption.test(complaint)) {
    return { addUsage: false, suspected: suspect(refused, NO_USAGE_OPTION, usageOption) };
  }
  if (adaptation.renameCap || dialect.capFields.length < 2 || !WANTS_NEWER_CAP.test(error.message)) return undefined;
  return { renameCap: true, suspected: suspect(refused, NO_OLDER_CAP, WANTS_NEWER_CAP) };
}

/** The adaptation that the complaint is about, or else the next plainer form. That is not remembered, as it names no cause. */
function toOtherHistory(refused: Refused): Change {
  const { call, adaptation, error, server } = refused;
  const { translated, tried = [], plainness = 0 } = adaptation;
  if (!translated) {
    const repair = plainness === 0 && isBadRequest(error) && call.mayHaveTranslatedTurns && call.dialect.repairHistory;
    const differs = repair && JSON.stringify(repair(call.body, true)) !== JSON.stringify(repair(call.body, false));
    return differs ? { plainness: 1 } : undefined;
  }
  // llama.cpp sends a chat template's complaint as 500.
  if (!isBadRequest(error) && error.status !== 500) return undefined;
  const { translation } = translated;
  const formWith = (names: string[], upTo: number, others?: UntriedAdaptation[]): ChatRequest =>
    chatForm(translation.request, new Set([...server.adaptations, ...names]), upTo, others);
  const untried: UntriedAdaptation[] = [];
  formWith(tried, plainness, untried);
  for (const { name, subject } of untried) {
    const [words] = subject?.exec(error.body ?? error.message) ?? [];
    if (!words) continue;
    const suspected = suspect(refused, name, new RegExp(words.replace(/[^\w ]/g, '.')));
    const names = [...tried, name];
    return { translated: chatCallFor(call, translation, formWith(names, plainness)), tried: names, suspected };
  }
  const next = Math.min(...untried.map((other) => other.plainness));
  if (next === Infinity || !isBadRequest(error) || error.kind === 'rejected') return undefined;
  const plainer = chatCallFor(call, translation, formWith(tried, next));
  // What was suspected before did not help.
  return {
    translated: plainer,
    plainness: next,
    suspected: adaptation.suspected?.filter((name) => !tried.includes(name)),
  };
}

/** What a complete reply shows of its server. `cap` is the lowest that it was sent. */
export function learnFromReply(
  { reasoningField, outputTokens = 0, answers }: Tally,
  cap: number,
  { adaptations }: Server,
): void {
  if (reasoningField) {
    adaptations.delete(writesReasoningIn(reasoningField === 'reasoning' ? 'reasoning_content' : 'reasoning'));
    adaptations.add(writesReasoningIn(reasoningField));
  }
  // Some servers count an answer's last token or two on top of the cap.
  if (outputTokens > answers * (cap + 2)) adaptations.add(IGNORES_NEWER_CAP);
}

/** After a success. A server that has ever taken the usual form refused it for the request's sake, not its own. */
export function learnAdaptations(call: Call, adaptation: Adaptation, { config, adaptations }: Server): void {
  const { dialect, body } = adaptation.translated ?? call;
  const sentCallersCap = CAP_FIELDS.every((field) => config.request?.body?.[field] === undefined);
  if (dialect.toChat) adaptations.add(speaksApi(call));
  if (adaptation.addUsage) adaptations.add(USAGE_OPTION);
  if (sentCallersCap && !adaptation.renameCap && dialect.capFields.length > 1 && body[dialect.capFields[0]] != null)
    adaptations.add(OLDER_CAP);
  if (adaptation.suspected)
    for (const name of adaptation.suspected) if (!adaptations.has(DISPROOF[name])) adaptations.add(name);
}
