import { keepService, keepSlice } from '../cached-objects';
import { serviceEndpoints, serviceFallback } from './service-endpoints';

const ref = { name: 'llama', port: 80, basePath: '/v1' };
const metadata = { name: 'llama', namespace: 'shop', labels: { 'kubernetes.io/service-name': 'llama' } };
const service = (spec: object = {}) =>
  keepService({
    metadata,
    spec: {
      selector: {},
      ipFamilies: ['IPv4'],
      ports: [
        { name: 'metrics', port: 90 },
        { name: 'api', port: 80 },
      ],
      ...spec,
    },
  });
const slice = (addressType: string, ...endpoints: [string, object?][]) =>
  keepSlice({
    metadata,
    addressType,
    ports: [
      { name: 'metrics', port: 9000 },
      { name: 'api', port: 8000 },
    ],
    endpoints: endpoints.map(([address, conditions]) => ({ addresses: [address], conditions })),
  });
const urls = (...args: [any, any[]]) => serviceEndpoints(ref, ...args).map(({ url }) => url);

it('gives each ready pod once, at the port that the Service maps to', () => {
  const slices = [
    slice('IPv4', ['192.0.2.1'], ['192.0.2.2', { ready: false }], ['192.0.2.3', { ready: true, terminating: true }]),
    slice('IPv4', ['192.0.2.1', { ready: true }]),
  ];
  expect(urls(service(), slices)).toEqual(['http://192.0.2.1:8000/v1']);
});

it.each([
  ['192.0.2.100', 'http://192.0.2.100:80/v1'],
  ['None', 'http://llama.shop.svc:8000/v1'],
])('falls back on a Service with the cluster IP %s at %s', (clusterIP, url) => {
  expect(serviceFallback(ref, service({ clusterIP }), [slice('IPv4', ['192.0.2.1'])])?.url).toBe(url);
});

it("uses a dual-stack Service's first family only", () => {
  const slices = [slice('IPv4', ['192.0.2.1']), slice('IPv6', ['2001:db8::1'])];
  expect(urls(service({ ipFamilies: ['IPv6', 'IPv4'] }), slices)).toEqual(['http://[2001:db8::1]:8000/v1']);
});

it('follows an ExternalName, and gives nothing for slices whose Service is gone', () => {
  expect(urls(service({ externalName: 'models.example' }), [])).toEqual(['http://models.example:80/v1']);
  expect(urls(undefined, [slice('IPv4', ['192.0.2.1'])])).toEqual([]);
});

it.each([
  ['models.example', undefined],
  ['models.eu.svc-hub.example', undefined],
  ['knative-local-gateway.istio-system.svc.cluster.local', 'llama.shop.svc.cluster.local'],
  ['gateway.system.svc.corp.internal.', 'llama.shop.svc.corp.internal'],
])('gives an ExternalName to %s the Host %s', (externalName, host) => {
  expect(serviceEndpoints(ref, service({ externalName }), [])).toEqual([
    { url: `http://${externalName}:80/v1`, address: `${externalName}:80`, host },
  ]);
});

it("calls the Service's own name if asked to, while it has a ready pod", () => {
  const through = (...slices: any[]) => serviceEndpoints({ ...ref, addressing: 'Service' }, service(), slices);
  expect(through(slice('IPv4', ['192.0.2.2'], ['192.0.2.1']))).toMatchObject([
    { url: 'http://llama.shop.svc:80/v1', behind: [{ address: '192.0.2.1:8000' }, { address: '192.0.2.2:8000' }] },
  ]);
  expect(through()).toEqual([]);
});
