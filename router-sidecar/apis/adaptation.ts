// Some servers refuse the usual form of a request and take another. What is learned is kept for each backend.
import type { Destination } from '../values/decision';
import { CAP_FIELDS } from '../values/output-limits';
import { apiAt, lacksApi } from '../values/request';
import type { Call } from './call';
import { objectOf } from './json/value';
import { REFUSES_PRIORITY } from './priority';
import { CHAT_ADAPTATIONS } from './translate/chat-adaptations';
import { type ChatCall, chatCallFor } from './translate/chat-call';
import type { Translation } from './translate/translation';
import { callerWrote, type UpstreamError } from './upstream-error';

export interface Adaptation {
  /** The chat completion to send in place of the caller's request. */
  translated?: ChatCall;
  /** Ask for token counts that the caller did not ask for. */
  addUsage: boolean;
  /** Send the output cap under its newer name. */
  renameCap: boolean;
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
const NO_SUCH_ROUTE = [404, 405, 501];
/** OpenAI's reasoning models refuse `max_tokens`, while many other servers ignore its successor. */
const WANTS_NEWER_CAP = /Use 'max_completion_tokens' instead/;
const DISPROOF: Record<string, string> = { [NO_USAGE_OPTION]: USAGE_OPTION, [NO_OLDER_CAP]: OLDER_CAP };

const speaksApi = ({ dialect }: Call): string => `speaks ${dialect.api}`;

type Server = Pick<Destination, 'config' | 'adaptations'>;

export function adaptationFor(call: Call, server: Server): Adaptation {
  const { translation } = call;
  if (!translation || apiAt(server, call.request) !== 'chat') return optionsFor(call, server.adaptations);
  return inChat(call, translation, server.adaptations);
}

function inChat(call: Call, translation: Translation, adaptations: ReadonlySet<string>): Adaptation {
  let { request } = translation;
  for (const { name, apply } of CHAT_ADAPTATIONS) if (adaptations.has(name)) request = apply(request) ?? request;
  const translated = chatCallFor(call, translation, request);
  return { ...optionsFor(translated, adaptations), translated };
}

function optionsFor({ dialect, body }: Call, adaptations: ReadonlySet<string>): Adaptation {
  const lacksUsage =
    dialect.usageOnRequest && body.stream === true && objectOf(body.stream_options).include_usage !== true;
  return {
    addUsage: lacksUsage && !adaptations.has(NO_USAGE_OPTION),
    renameCap: dialect.capFields.length > 1 && adaptations.has(NO_OLDER_CAP),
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
  const { translated } = adaptation;
  if (call.translation && !translated && !server.config.apis && NO_SUCH_ROUTE.includes(error.status)) {
    if (server.adaptations.has(speaksApi(call))) return undefined;
    const suspected = error.kind === 'unsupported' ? [lacksApi(call.dialect.api)] : undefined;
    return { ...inChat(call, call.translation, server.adaptations), suspected };
  }
  const complaint = error.body ?? error.message;
  const suspect = (name: string, pattern: RegExp): string[] | undefined =>
    callerWrote(call, pattern) ? adaptation.suspected : [...(adaptation.suspected ?? []), name];
  const isRanked = call.request.workload !== undefined || call.context.internal === true;
  if (isRanked && !adaptation.omitPriority && REFUSES_PRIORITY.test(complaint))
    return { ...adaptation, omitPriority: true, suspected: suspect(NO_PRIORITY, REFUSES_PRIORITY) };
  // llama.cpp sends a chat template's complaint as 500.
  if (translated && [400, 422, 500].includes(error.status)) {
    for (const { name, askedBy, apply } of CHAT_ADAPTATIONS) {
      const request = askedBy.test(complaint) && apply(translated.body);
      if (!request) continue;
      const plainer = chatCallFor(call, translated.translation, request);
      return { ...adaptation, translated: plainer, suspected: suspect(name, askedBy) };
    }
  }
  if (error.status !== 400 && error.status !== 422) return undefined;

  const { body, dialect } = translated ?? call;
  const usageOption = /stream_options|include_usage/;
  if (adaptation.addUsage && body.stream_options === undefined && usageOption.test(complaint)) {
    return { ...adaptation, addUsage: false, suspected: suspect(NO_USAGE_OPTION, usageOption) };
  }
  if (!adaptation.renameCap && dialect.capFields.length > 1 && WANTS_NEWER_CAP.test(error.message)) {
    return { ...adaptation, renameCap: true, suspected: suspect(NO_OLDER_CAP, WANTS_NEWER_CAP) };
  }
  return undefined;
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
