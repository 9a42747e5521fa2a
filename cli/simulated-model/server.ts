// A stand-in for a model server, for the demo, tests and benchmarks. It queues for real, and generates filler.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import { messageOf } from '../../errors/input-error';
import { parseObject } from '../../router-sidecar/apis/json/value';
import { composeAnswer, DEFAULT_MODEL, outputLimit } from './answer';
import { Counters } from './counters';
import { chat, completions } from './dialects/completions';
import type { Dialect } from './dialects/dialect';
import { embeddings } from './dialects/embeddings';
import { messages } from './dialects/messages';
import { responses } from './dialects/responses';
import { generate } from './generate';
import { renderMetrics } from './metrics';
import type { SimulatedModelOptions } from './options';
import { WorkQueue } from './work-queue';

export { qualityOf } from './answer';
export type { SimulatedModelOptions } from './options';

const DIALECTS = new Map<string, Dialect>([
  ['/v1/chat/completions', chat],
  ['/v1/completions', completions],
  ['/v1/responses', responses],
  ['/v1/embeddings', embeddings],
  ['/v1/messages', messages],
]);

export async function startSimulatedModel(options: SimulatedModelOptions = {}): Promise<SimulatedModel> {
  const model = new SimulatedModel(options);
  await model.listen();
  return model;
}

export class SimulatedModel {
  readonly counters = new Counters();
  readonly queue = new WorkQueue(() => this.#options.concurrency ?? Infinity);
  port = 0;
  #options: SimulatedModelOptions;
  // Longer than any client's, so that a request never meets a connection that is being closed.
  readonly #server = createServer({ keepAliveTimeout: 620_000 }, (request, response) => {
    if (request.method === 'POST') this.#receive(request, response);
    else this.#describe(request, response);
  });

  constructor(options: SimulatedModelOptions) {
    this.#options = { model: DEFAULT_MODEL, host: '127.0.0.1', ...options };
  }

  /** `host:port`, as Prometheus names a target. */
  get address(): string {
    const { host = '' } = this.#options;
    return `${isIPv6(host) ? `[${host}]` : host}:${this.port}`;
  }

  /** The base URL, for an LLMBackend or an OpenAI client. */
  get url(): string {
    return `http://${this.address}/v1`;
  }

  update(changes: SimulatedModelOptions): void {
    this.#options = { ...this.#options, ...changes };
    this.queue.advance();
  }

  /** After `close`, it comes back on the same port. */
  async listen(): Promise<void> {
    this.#server.listen({ host: this.#options.host, port: this.port || (this.#options.port ?? 0), backlog: 4096 });
    await once(this.#server, 'listening');
    this.port = (this.#server.address() as AddressInfo).port;
  }

  async close(): Promise<void> {
    const closed = new Promise((resolve) => this.#server.close(resolve));
    this.#server.closeAllConnections();
    await closed;
  }

  #describe(request: IncomingMessage, response: ServerResponse): void {
    const { model = DEFAULT_MODEL, contextWindow, rewriteMetrics = (text) => text } = this.#options;
    const path = pathOf(request);
    if (path === '/health') return void response.end();
    if (path === '/metrics') {
      response.setHeader('content-type', 'text/plain; version=0.0.4');
      return void response.end(rewriteMetrics(renderMetrics(model, this.queue, this.counters)));
    }
    if (path !== '/v1/models') return refuse(response, 404, 'Not Found');
    if (!this.#authorised(request)) return refuse(response, 401, 'Incorrect API key provided.');
    const card = { id: model, object: 'model', created: 0, owned_by: 'simulated', max_model_len: contextWindow };
    sendJson(response, 200, { object: 'list', data: [card] });
  }

  #receive(request: IncomingMessage, response: ServerResponse): void {
    const countOut = this.counters.open();
    response.once('close', () => {
      countOut();
      if (!response.writableEnded) this.counters.aborted++;
    });
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk));
    request.once('end', () => {
      this.#answer(request, response, Buffer.concat(chunks).toString(), countOut).catch((error: unknown) => {
        if (response.headersSent) response.destroy();
        else refuse(response, 500, messageOf(error));
      });
    });
  }

  async #answer(request: IncomingMessage, response: ServerResponse, text: string, countOut: () => void): Promise<void> {
    const { counters } = this;
    const options = this.#options;
    const body = parseObject(text);
    Object.assign(counters, { lastPath: request.url, lastHeaders: request.headers, lastBody: body, lastText: text });
    if (!body) return refuse(response, 400, 'The body is not a JSON object.');
    if (options.intercept && ((await options.intercept({ request, response, body })) || response.destroyed)) return;
    const dialect = DIALECTS.get(pathOf(request));
    if (!dialect) return refuse(response, 404, 'Not Found');
    if (!this.#authorised(request)) return refuse(response, 401, 'Incorrect API key provided.');

    const answer = composeAnswer(body, options);
    if (dialect === embeddings) answer.tokens = [];
    const requested = answer.inputTokens + (outputLimit(body) ?? 0);
    if (requested > (options.contextWindow ?? Infinity)) {
      const limit = `This model's maximum context length is ${options.contextWindow} tokens.`;
      return refuse(response, 400, `${limit} However, you requested ${requested} tokens.`);
    }

    const finishing = (): void => {
      counters.completed++;
      counters.inputTokens += answer.inputTokens;
      counters.outputTokens += answer.tokens.length;
      countOut();
      leave();
    };
    const stream = body.stream === true && dialect !== embeddings;
    const generation = { answer, rendering: dialect(answer, body), stream, finishing };
    const leave = this.queue.enter(() => generate(response, generation, this.#options));
    response.once('close', leave);
  }

  #authorised({ headers }: IncomingMessage): boolean {
    const { apiKey } = this.#options;
    return !apiKey || headers.authorization === `Bearer ${apiKey}` || headers['x-api-key'] === apiKey;
  }
}

function pathOf({ url = '' }: IncomingMessage): string {
  return url.split('?', 1)[0];
}

const ERROR_TYPES: Record<number, string> = {
  400: 'BadRequestError',
  401: 'AuthenticationError',
  404: 'NotFoundError',
};

/** In vLLM's form, where `code` is the status. */
function refuse(response: ServerResponse, code: number, message: string): void {
  sendJson(response, code, { error: { message, type: ERROR_TYPES[code] ?? 'InternalServerError', param: null, code } });
}

function sendJson(response: ServerResponse, status: number, body: object): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}
