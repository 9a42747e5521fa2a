// onnxruntime sends usage reports unless told not to, and a test sees only a copy of the environment.
process.env.ORT_DISABLE_TELEMETRY ??= '1';

const esmOnlyPackages = ['@kubernetes/client-node', 'openid-client', 'oauth4webapi', 'jose', '@peculiar', 'asn1js'];

const project = (displayName, roots) => ({
  displayName,
  roots: roots.map((folder) => `<rootDir>/${folder}`),
  testMatch: ['**/*.test.ts'],
  transform: { '\\.ts$|node_modules/.+\\.js$': '<rootDir>/scripts/transpile.cjs' },
  transformIgnorePatterns: [`/node_modules/(?!(${esmOnlyPackages.join('|')})/)`],
  // Lazy imports name the built .js file.
  moduleNameMapper: { '^(\\.\\.?/[a-z/.-]+)\\.js$': ['$1.ts', '$1'] },
  // Looking up a global in Jest's sandbox is slow enough to dominate numerical tests.
  sandboxInjectedGlobals: ['Math'],
});

module.exports = {
  testTimeout: 120_000,
  // One more than CI has cores, because the cluster and integration tests spend much of their time waiting.
  maxWorkers: 3,
  testSequencer: '<rootDir>/scripts/test-order.cjs',
  workerIdleMemoryLimit: '1GB',
  projects: [
    project('unit', ['cli', 'operator', 'router-sidecar', 'predictors', 'crds']),
    project('integration', ['test/integration']),
    project('cluster', ['test/cluster']),
  ],
};
