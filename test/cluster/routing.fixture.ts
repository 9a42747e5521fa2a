import { podManifest, serviceManifest } from '../harness/cluster/scenario';

/** Its answer is the request that it got, and the most requests that it has had open at once. */
const ECHO = `
let [open, peak] = [0, 0];
require('node:http').createServer(async (request, response) => {
  peak = Math.max(peak, ++open);
  const body = await require('node:stream/consumers').json(request).catch(() => ({}));
  await new Promise((resolve) => setTimeout(resolve, 50));
  open--;
  const content = JSON.stringify({ body, headers: request.headers, peak });
  const choices = [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }];
  response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ choices }));
}).listen(8000);`;

export const ECHO_POD = podManifest('echo', {
  command: ['node', '-e', ECHO],
  readinessProbe: { tcpSocket: { port: 8000 } },
});
export const ECHO_SERVICE = serviceManifest('echo', 80, 8000);
