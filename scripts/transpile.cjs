// The transpiler settings of the build, and the Jest transformer that uses them.
const { transformSync } = require('esbuild');

exports.transpileOptions = {
  loader: 'ts',
  format: 'cjs',
  platform: 'node',
  target: 'node20.19',
  // import() becomes a lazy require(), which needs no file extension and skips starting the ES module loader.
  supported: { 'dynamic-import': false },
};

exports.process = (source, sourcefile) =>
  transformSync(source, {
    ...exports.transpileOptions,
    loader: sourcefile.endsWith('.ts') ? 'ts' : 'js',
    sourcefile,
    sourcemap: true,
  });
