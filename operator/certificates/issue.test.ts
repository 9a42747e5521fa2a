import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import { listen } from '../listen';
import { type CertificateFiles, renewCertificates } from './issue';

const HOST = 'signalbox.system.svc';
const daysAgo = (days: number) => Date.now() - days * 86_400_000;
const issued = async (days: number) => (await renewCertificates({}, HOST, daysAgo(days)))!;

async function handshake(files: CertificateFiles, ca: string, servername = HOST): Promise<string> {
  const server = createServer({ cert: files['tls.crt'], key: files['tls.key'] });
  const socket = connect({ host: '127.0.0.1', port: await listen(server, '127.0.0.1', 0), ca, servername });
  const outcome = await once(socket, 'secureConnect').then(
    () => 'trusted',
    (error) => error.code,
  );
  socket.destroy();
  server.close();
  return outcome;
}

it('issues a certificate that a client trusts for that name alone', async () => {
  const files = await issued(0);
  expect(await handshake(files, files['ca.crt'])).toBe('trusted');
  expect(await handshake(files, files['ca.crt'], 'other.svc')).toBe('ERR_TLS_CERT_ALTNAME_INVALID');
});

it('leaves a certificate alone for two thirds of its life', async () => {
  expect(await renewCertificates(await issued(240), HOST, Date.now())).toBeUndefined();
  expect(await renewCertificates(await issued(250), HOST, Date.now())).toBeDefined();
});

it.each([
  ['an expired certificate', 400, false],
  ['an ageing authority', 3000, true],
])('renews %s so that old and new clients both connect', async (_name, days, newAuthority) => {
  const old = await issued(days);
  const renewed = (await renewCertificates(old, HOST, Date.now()))!;
  expect(await handshake(old, old['ca.crt'])).toBe('CERT_HAS_EXPIRED');
  expect(renewed['ca.crt'] !== old['ca.crt']).toBe(newAuthority);
  for (const { 'ca.crt': ca } of [old, renewed]) expect(await handshake(renewed, ca)).toBe('trusted');
});

it('issues anew for another name, or when the files do not belong together', async () => {
  const [files, other] = [await issued(0), await issued(0)];
  expect(await renewCertificates(files, 'renamed.svc', Date.now())).toBeDefined();
  const mixed = { ...files, 'tls.crt': other['tls.crt'], 'tls.key': other['tls.key'] };
  expect(await handshake((await renewCertificates(mixed, HOST, Date.now()))!, files['ca.crt'])).toBe('trusted');
});
