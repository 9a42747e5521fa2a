// The project's own ESLint rules.
const { dirname, relative, resolve, sep } = require('node:path');
const { importChain, resolveImport } = require('./cycles.cjs');
const { faultOfImport, faultOfPackage } = require('./layers.cjs');

const ROOT = resolve(__dirname, '../..');
const fromRoot = (path) => relative(ROOT, path).replaceAll(sep, '/');

/** A string's text. Of a template, the part before its first gap, which is enough to place it. */
const textOf = (node) => (node.type === 'TemplateLiteral' ? node.quasis[0].value.cooked : node.value);
const isText = (node) => typeof textOf(node) === 'string';

/** A rule's visitors, which call `check` with the name in each kind of import. */
const onImports = (check) => ({
  'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration, ImportExpression, TSImportType': (node) =>
    node.source && check(node.source),
  TSExternalModuleReference: (node) => check(node.expression),
  'CallExpression[callee.name="require"], CallExpression[callee.object.name="jest"][callee.property.name=/^(mock|doMock|requireActual)$/]':
    (node) => node.arguments[0] && check(node.arguments[0]),
});

const layers = {
  create(context) {
    const file = fromRoot(context.filename);
    const faultOf = (name) =>
      name.startsWith('.')
        ? faultOfImport(file, fromRoot(resolve(dirname(context.filename), name)))
        : faultOfPackage(file, name);
    return onImports((node) => {
      const message =
        isText(node) && textOf(node)
          ? faultOf(textOf(node))
          : 'Name the import in place, so that its layer can be checked.';
      if (message) context.report({ node, message });
    });
  },
};

const noCycles = {
  create: (context) =>
    onImports((node) => {
      const target = isText(node) && resolveImport(context.filename, textOf(node));
      const chain = target && importChain(target, context.filename);
      if (chain) context.report({ node, message: `This import makes a cycle: ${chain.map(fromRoot).join(' > ')}.` });
    }),
};

const isApi = (node) => (node.expression ? isApi(node.expression) : (node.property ?? node).name === 'api');

const noApiComparison = {
  create(context) {
    const report = (node) =>
      context.report({ node, message: 'What differs between APIs belongs in router-sidecar/apis/.' });
    return {
      'BinaryExpression[operator=/^[=!]==?$/]'(node) {
        if ([node.left, node.right].some(isApi) && [node.left, node.right].some(isText)) report(node);
      },
      SwitchStatement(node) {
        if (isApi(node.discriminant)) report(node.discriminant);
      },
      'CallExpression[callee.property.name="includes"][callee.object.type="ArrayExpression"]'(node) {
        if (node.arguments.some(isApi)) report(node);
      },
    };
  },
};

module.exports = { rules: { layers, 'no-cycles': noCycles, 'no-api-comparison': noApiComparison } };
