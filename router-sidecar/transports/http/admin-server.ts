import { createServer, type Server } from 'node:http';
import { messageOf } from '../../../errors/input-error';

export type AdminPage = (query: URLSearchParams) => Promise<{ type: string; body: string }>;

const HEADERS = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff', 'x-frame-options': 'DENY' };

/** `notReady` gives the reason, if there is one. Readiness does not follow Redis or the backends. Nothing here writes. */
export function createAdminServer(pages: Map<string, AdminPage>, notReady: () => string | undefined): Server {
  return createServer((request, response) => {
    const send = (status: number, body: string, type = 'text/plain'): void => {
      response.writeHead(status, { 'content-type': type, ...HEADERS }).end(body);
    };
    const [path, query] = (request.url ?? '').split('?');
    const page = pages.get(path);
    if (path === '/healthz') send(200, 'ok\n');
    else if (path === '/readyz') send(notReady() ? 503 : 200, `${notReady() ?? 'ok'}\n`);
    else if (!page) send(404, `This port serves ${[...pages.keys()].join(', ')}, /healthz and /readyz.\n`);
    else {
      page(new URLSearchParams(query)).then(
        ({ type, body }) => send(200, body, type),
        (error: unknown) => send(500, `${messageOf(error)}\n`),
      );
    }
  });
}
