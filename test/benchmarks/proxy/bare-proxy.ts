// The limit for Node: parse the request, change its model, forward it, and parse the reply. Streams are piped unread.
// usage: bare-proxy.js PORT UPSTREAM_ORIGIN
import { createServer } from 'node:http';
import { Pool } from 'undici';

const pool = new Pool(process.argv[3]);
const headers = { 'content-type': 'application/json' };

createServer((request, response) => {
  const chunks: Buffer[] = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', async () => {
    try {
      const body = { ...JSON.parse(Buffer.concat(chunks).toString()), model: 'simulated' };
      const reply = await pool.request({ path: request.url!, method: 'POST', headers, body: JSON.stringify(body) });
      response.writeHead(reply.statusCode, { 'content-type': reply.headers['content-type'] });
      if (!body.stream) return void response.end(JSON.stringify(await reply.body.json()));
      response.once('close', () => reply.body.destroy());
      reply.body.on('error', () => response.destroy()).pipe(response);
    } catch {
      response.destroy();
    }
  });
}).listen({ port: Number(process.argv[2]), host: '127.0.0.1', backlog: 4096 });
