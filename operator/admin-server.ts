import { createServer, type Server } from 'node:http';
import type { Registry } from 'prom-client';

export function createAdminServer(registry: Registry, isReady: () => boolean): Server {
  return createServer((request, response) => {
    const path = request.url?.split('?')[0];
    if (path === '/healthz') response.end('ok\n');
    else if (path === '/readyz') response.writeHead(isReady() ? 200 : 503).end(isReady() ? 'ok\n' : 'not ready\n');
    else if (path !== '/metrics') response.writeHead(404).end();
    else {
      registry.metrics().then(
        (text) => response.writeHead(200, { 'content-type': registry.contentType }).end(text),
        () => response.writeHead(500).end(),
      );
    }
  });
}
