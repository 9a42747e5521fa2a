// The HTTP API, as served on the HTTP port and through a gateway.
import { unescape } from 'node:querystring';
import type { RouterConfig } from '../../crds/router-config';
import { Refusal } from '../values/refusal';
import type { Cancellation } from '../values/request';
import { sessionInHeaders } from '../apis/agent-session';
import { aliasesOf, type CallContext, type Headers, isAlias, parseJsonObject } from '../apis/call';
import { countTokens } from '../dispatch/count-tokens';
import { chat, DIALECTS, messages, responses } from '../apis/dialects';
import { invalid } from '../apis/conversation';
import type { Dialect } from '../apis/dialect';
import type { Dispatcher } from '../dispatch/dispatcher';
import { headerValue } from '../apis/headers';
import { LIMITS } from '../apis/limits';
import { jsonReply, type Reply, type ReplySink } from '../dispatch/reply';
import { relayStored, type StoredRequest } from '../dispatch/stored-response';
import { readFeedback } from './feedback';

export interface ApiRoute {
  /** The format of the body, or at least of errors. */
  dialect: Dialect;
  /** Takes the place of the check of client keys. It throws a `Refusal`. */
  authorize?(dispatcher: Dispatcher, headers: Headers): void;
  /** One of these is present when nothing is generated, so that there is no decision to make. */
  answer?(dispatcher: Dispatcher, body: Buffer, context: CallContext): Promise<Reply>;
  relay?(dispatcher: Dispatcher, context: CallContext, sink: ReplySink, cancellation: Cancellation): Promise<void>;
}

const feedback: ApiRoute = {
  dialect: chat,
  async answer({ core }, body) {
    await core.feedback(...readFeedback(parseJsonObject(body).body));
    return jsonReply({ accepted: true });
  },
};

const explain: ApiRoute = {
  dialect: chat,
  answer: async (dispatcher, body, context) =>
    jsonReply(await dispatcher.core.explain(dispatcher.read(chat, body, context).request)),
};

const counting = (dialect: Dialect): ApiRoute => ({
  dialect,
  answer: (dispatcher, body, context) => countTokens(dispatcher, dispatcher.read(dialect, body, context)),
});

const STORED_PATH = /^\/v1\/responses\/(\w[\w.:=-]{0,1023})(\/\w+)?$/;
const STORED_ACTIONS: [StoredRequest['method'], string][] = [
  ['GET', ''],
  ['DELETE', ''],
  ['POST', '/cancel'],
  ['GET', '/input_items'],
];

function storedRoute(asked: string, path: string): ApiRoute | undefined {
  const [, id, action = ''] = STORED_PATH.exec(path) ?? [];
  const method = STORED_ACTIONS.find((known) => known[0] === asked && known[1] === action)?.[0];
  if (!id || !method) return undefined;
  return {
    dialect: responses,
    relay: (dispatcher, context, sink, cancellation) =>
      relayStored(dispatcher, { method, id, action, context }, sink, cancellation),
  };
}

const POST_ROUTES = new Map<string, ApiRoute>([
  ...DIALECTS.map((dialect) => [`/v1${dialect.path}`, { dialect }] as const),
  ...DIALECTS.flatMap((dialect) =>
    dialect.countPath ? [[`/v1${dialect.path}${dialect.countPath}`, counting(dialect)] as const] : [],
  ),
  ['/v1/feedback', feedback],
  ['/v1/explain', explain],
]);

/** Always gives a route: for an unknown path, one that refuses. */
export function routeOf(method: string, target: string, headers: Headers): ApiRoute {
  const queryAt = target.indexOf('?');
  const path = queryAt < 0 ? target : target.slice(0, queryAt);
  const route = (method === 'POST' ? POST_ROUTES.get(path) : undefined) ?? storedRoute(method, path);
  if (route) return route;

  const dialect = headers['anthropic-version'] ? messages : chat;
  const models = method === 'GET' && /^\/v1\/models(?:\/(.*))?$/.exec(path);
  if (models) return { dialect, answer: async ({ config }) => jsonReply(listModels(config, models[1])) };
  const known = [
    'GET /v1/models',
    ...[...POST_ROUTES.keys()].map((other) => `POST ${other}`),
    ...STORED_ACTIONS.map(([verb, action]) => `${verb} /v1/responses/ID${action}`),
  ].join(', ');
  const message = `There is no route ${method} ${path.slice(0, 200)}. The routes are: ${known}.`;
  return { dialect, answer: () => Promise.reject(new Refusal('not_found', message)) };
}

/** Checks what can be checked before the body arrives. */
export function readContext(target: string, headers: Headers, caller: string | undefined): CallContext {
  // Codex tries a WebSocket first, and takes this status to mean that it should use HTTP.
  if (headers.upgrade && /websocket/i.test(String(headers.upgrade))) {
    throw new Refusal(
      'upgrade_required',
      'WebSockets are not served. Send the request over HTTP, with `stream: true`.',
    );
  }
  checkSize(Number(headers['content-length']));
  const timeout = headerValue(headers, 'x-signalbox-timeout-ms');
  if (timeout !== undefined && !(Number(timeout) > 0)) throw invalid('x-signalbox-timeout-ms', 'must be above 0');
  const queryAt = target.indexOf('?');
  return {
    headers,
    query: queryAt < 0 ? undefined : target.slice(queryAt),
    caller,
    session: headerValue(headers, 'x-signalbox-session') || undefined,
    agentSession: sessionInHeaders(headers),
    deadline: timeout === undefined ? undefined : Date.now() + Number(timeout),
  };
}

export function checkSize(bytes: number): void {
  if (bytes > LIMITS.requestBytes) {
    throw new Refusal('request_too_large', `The body is larger than ${LIMITS.requestBytes / 2 ** 20} MiB.`);
  }
}

/** Each entry has both OpenAI's fields and Anthropic's, which do not clash. */
function listModels(config: RouterConfig, wanted: string | undefined): object {
  const { name, backends } = config;
  const offered = backends.filter(({ selected }) => selected).map((backend) => backend.name);
  const names = [...new Set(['auto', name, ...offered, ...aliasesOf(config).filter((alias) => !alias.endsWith('*'))])];
  const entry = (id: string): object => ({
    id,
    ...{ object: 'model', created: 0, owned_by: 'signalbox' },
    ...{ type: 'model', display_name: id, created_at: '1970-01-01T00:00:00Z' },
  });
  if (!wanted)
    return { object: 'list', data: names.map(entry), has_more: false, first_id: names[0], last_id: names.at(-1) };
  // The SDKs escape the slash in a name such as `org/model`.
  const id = unescape(wanted);
  if (names.includes(id) || isAlias(id, config)) return entry(id);
  throw new Refusal('model_not_found', `The model '${id.slice(0, 100)}' does not exist.`);
}
