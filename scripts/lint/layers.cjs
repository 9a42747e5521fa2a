// What may import what. Paths are from the repository's root.

/** Imports point down each list. Folders that share a line do not import each other. */
const ORDERS = {
  '': ['test', 'scripts', 'cli', 'operator', 'router-sidecar', 'predictors', 'crds', 'proto', 'errors'],
  'router-sidecar/': [
    'operator-link',
    'runtime',
    'transports | telemetry',
    'dispatch',
    'apis',
    'routing',
    'filter | select | admit | replicas',
    'quality',
    'ledger',
    'backends',
    'state',
    'values',
  ],
};

/** What tests of any layer share. It is the lowest layer of all, and is not shipped. */
const TEST_SUPPORT = /^test\/support\//;
const TEST_CODE = /^test\/|\.(test|contract|fixture)(\.[jt]s)?$/;
const ROUTER = /^(router-sidecar|predictors|crds|proto|errors)\//;
const CORE = /^(router-sidecar\/(apis|routing|filter|select|admit|quality|ledger|backends|state|values)|predictors)\//;
const ADAPTERS = /^router-sidecar\/(state\/redis|backends\/prometheus)\//;
const NETWORK = /^(@grpc\/|(ioredis|undici|(node:)?(https?|http2|net|tls|dns|dgram))($|\/))/;

/** Why `file` may not import the file `target`, if it may not. */
exports.faultOfImport = (file, target) => {
  if (TEST_CODE.test(target) && !TEST_CODE.test(file)) return 'Only tests import test code.';
  if (TEST_SUPPORT.test(target)) return undefined;
  if (TEST_SUPPORT.test(file)) return 'test/support/ is under every layer, and imports none.';
  if (ADAPTERS.test(target) && isCore(file)) return 'The routing core imports no adapter: it is handed one.';
  return Object.entries(ORDERS)
    .filter(([parent]) => file.startsWith(parent) && target.startsWith(parent))
    .map(([parent, order]) => faultOfDirection(order, ...[file, target].map((path) => path.slice(parent.length))))
    .find(Boolean);
};

/** Why `file` may not import the package `name`, if it may not. */
exports.faultOfPackage = (file, name) => {
  if (ROUTER.test(file) && name.startsWith('@kubernetes/')) return 'The router knows RouterConfig, not Kubernetes.';
  return isCore(file) && NETWORK.test(name) ? 'The routing core imports no gRPC, HTTP or Redis code.' : undefined;
};

const isCore = (file) => CORE.test(file) && !ADAPTERS.test(file) && !TEST_CODE.test(file);

function faultOfDirection(order, file, target) {
  const [from, to] = [file, target].map((path) => path.split('/')[0]);
  if (from === to) return undefined;
  const rankOf = (folder) => order.findIndex((line) => line.split(' | ').includes(folder));
  const unplaced = [from, to].find((folder) => rankOf(folder) < 0);
  if (unplaced) return `${unplaced} is in no layer: give it a place in scripts/lint/layers.cjs.`;
  return rankOf(from) < rankOf(to)
    ? undefined
    : `${from} may not import ${to}. Imports point down: ${order.join(' > ')}.`;
}
