// The project's own ESLint rules.
const { dirname, relative, resolve, sep } = require('node:path');
const { faultOfImport, faultOfPackage } = require('./layers.cjs');

const ROOT = resolve(__dirname, '../..');
const fromRoot = (path) => relative(ROOT, path).replaceAll(sep, '/');

/** A string's text. Of a template, the part before its first gap, which is enough to place it. */
const textOf = (node) => (node.type === 'TemplateLiteral' ? node.quasis[0].value.cooked : node.value);
const isText = (node) => typeof textOf(node) === 'string';

const layers = {
  create(context) {
    const file = fromRoot(context.filename);
    const faultOf = (name) =>
      name.startsWith('.')
        ? faultOfImport(file, fromRoot(resolve(dirname(context.filename), name)))
        : faultOfPackage(file, name);
    const check = (node) => {
      const message =
        node &&
        (isText(node) && textOf(node)
          ? faultOf(textOf(node))
          : 'Name the import in place, so that its layer can be checked.');
      if (message) context.report({ node, message });
    };
    return {
      'ImportDeclaration, ExportAllDeclaration, ExportNamedDeclaration, ImportExpression, TSImportType': (node) =>
        check(node.source),
      TSExternalModuleReference: (node) => check(node.expression),
      'CallExpression[callee.name="require"], CallExpression[callee.object.name="jest"][callee.property.name=/^(mock|doMock|requireActual)$/]':
        (node) => check(node.arguments[0]),
    };
  },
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

module.exports = { rules: { layers, 'no-api-comparison': noApiComparison } };
