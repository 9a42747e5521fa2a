// Finds import cycles, type imports included. Paths are absolute.
const { existsSync, readFileSync, statSync } = require('node:fs');
const { dirname, resolve } = require('node:path');
const { preProcessFile } = require('typescript');

/** Each file's imports, kept while the file is unchanged: an editor's linter outlives many edits. */
const known = new Map();

/** The TypeScript file that `from` means by the import `name`, if it is one of the project's. */
function resolveImport(from, name) {
  if (!name.startsWith('.')) return undefined;
  const stem = resolve(dirname(from), name).replace(/\.js$/, '');
  return [`${stem}.ts`, resolve(stem, 'index.ts')].find(existsSync);
}

function importsOf(file) {
  const changedAt = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
  if (changedAt === undefined) return [];
  if (known.get(file)?.changedAt !== changedAt) {
    const { importedFiles } = preProcessFile(readFileSync(file, 'utf8'), true, true);
    known.set(file, {
      changedAt,
      imports: importedFiles.flatMap(({ fileName }) => resolveImport(file, fileName) ?? []),
    });
  }
  return known.get(file).imports;
}

/** The shortest chain of imports from `start` to `end`, both included, if there is one. */
function importChain(start, end) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === end) return chain;
    for (const next of importsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

module.exports = { importChain, resolveImport };
