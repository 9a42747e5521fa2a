// The resolver and the connector are stand-ins, so nothing here opens a connection.
import { endpointAt } from '../../crds/resolve';
import { forbiddenTarget, guardedConnector, guardedLookup } from './target-guard';

const hostOf = (url: string) => new URL(endpointAt(url).url).hostname;

it.each([
  'http://169.254.169.254/latest',
  'http://2852039166/',
  'http://0xa9.0xfe.0xa9.0xfe/',
  'http://[::ffff:169.254.169.254]/',
  'http://[64:ff9b::a9fe:a9fe]/',
  'http://[fe80::1]/',
  'http://[fd00:ec2::254]/',
  'http://100.100.100.200/',
])('forbids %s', (url) => {
  expect(forbiddenTarget(hostOf(url))?.message).toMatch(/link-local or cloud metadata/);
});

it.each(['http://127.0.0.1/', 'http://10.0.0.7/', 'http://[fd12::1]/', 'http://models.example/'])(
  'allows %s',
  (url) => {
    expect(forbiddenTarget(hostOf(url))).toBeUndefined();
  },
);

it('refuses a name when any of its addresses is forbidden', () => {
  const answer = (...addresses: string[]) => {
    const resolve: any = (_host: string, _options: object, done: any) =>
      done(
        null,
        addresses.map((address) => ({ address, family: 4 })),
      );
    const callback = jest.fn();
    guardedLookup(resolve)('models.example', {}, callback);
    return callback.mock.calls[0];
  };
  expect(answer('10.0.0.7')).toEqual([null, '10.0.0.7', 4]);
  expect(answer('10.0.0.7', '169.254.169.254')[0].message).toMatch(/169\.254\.169\.254/);
});

it('refuses a forbidden address before connecting', async () => {
  const connect = jest.fn();
  const options: any = { hostname: '169.254.169.254', protocol: 'http:', port: '80' };
  expect(await new Promise((resolve) => guardedConnector(1000, connect)(options, resolve))).toBeInstanceOf(Error);
  expect(connect).not.toHaveBeenCalled();
});
