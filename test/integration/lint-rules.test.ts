// The project's own lint rules, run as `npm run lint` configures them.
import { execFileSync } from 'node:child_process';
import { packagePath } from '../../proto/package-path';

const R = 'router-sidecar';
const DOWN = /Imports point down/;
const DIALECTS = /belongs in router-sidecar\/apis/;

const CASES: [file: string, code: string, fault?: RegExp][] = [
  [`${R}/select/a.ts`, "import type { Plan } from '../routing/plan';", DOWN],
  [`${R}/select/a.ts`, "type Plan = import('../routing/plan').Plan;", DOWN],
  [`${R}/select/a.ts`, "export type { Plan } from '../routing/plan';", DOWN],
  [`${R}/select/a.ts`, "export * from '../../router-sidecar/routing/plan';", DOWN],
  [`${R}/select/a.ts`, "import '../filter/narrow';", DOWN],
  [`${R}/quality/a.ts`, "import '../select/rank';", DOWN],
  [`${R}/select/deep/a.ts`, "import type { A } from '../../ledger/a'; import '../b'; import '../../../crds/c';"],
  [`${R}/apis/dialect.ts`, "import type { Call } from './call';", /makes a cycle: .*call.ts > .*dialect.ts/],
  [`${R}/apis/a.ts`, "import '../dispatch/relay';", DOWN],
  [`${R}/new-folder/a.ts`, "import '../values/clock';", /in no layer/],
  ['predictors/a.ts', "void import('../cli/main.js');", DOWN],
  ['predictors/a.ts', 'void import(`../cli/${name}.js`);', DOWN],
  ['predictors/a.ts', 'void import(name);', /Name the import/],
  ['predictors/a.ts', "require('../operator/controller');", DOWN],
  ['predictors/a.fixture.ts', "import type { A } from '../router-sidecar/values/a';", DOWN],
  ['crds/a.test.ts', "import '../test/harness';", DOWN],
  ['crds/a.test.ts', "import '../test/support/eventually';"],
  ['crds/a.ts', "import './b.fixture';", /Only tests/],
  ['test/support/a.ts', "import '../../cli/main';", /imports none/],
  [`${R}/runtime/a.ts`, "void import('@kubernetes/client-node');", /not Kubernetes/],
  [`${R}/ledger/a.ts`, "import type { Redis } from 'ioredis';", /no gRPC, HTTP or Redis/],
  [`${R}/ledger/a.ts`, "import '../state/redis/client';", /no adapter/],
  [`${R}/backends/prometheus/a.ts`, "import 'undici'; import '../../state/redis/client';"],
  [`${R}/routing/a.ts`, "if (request?.api !== 'embeddings') run();", DIALECTS],
  [`${R}/dispatch/a.ts`, "if ('chat' === api) run();", DIALECTS],
  [`${R}/dispatch/a.ts`, "switch (call.api) { case 'chat': }", DIALECTS],
  [`${R}/dispatch/a.ts`, "['chat', 'messages'].includes(api);", DIALECTS],
  [`${R}/filter/a.ts`, 'backend.apis.includes(api) && api === other.api;'],
  [`${R}/apis/a.ts`, "if (api === 'chat') run();"],
];

// In a process of its own, since Jest cannot load the configuration, which is an ES module. The files do not exist, so no types are read.
const LINT = `
const eslint = new (require('eslint').ESLint)({
  ruleFilter: ({ ruleId }) => ruleId.startsWith('signalbox/'),
  overrideConfig: { languageOptions: { parserOptions: { projectService: false } } },
});
Promise.all(JSON.parse(process.argv[1]).map(([filePath, code]) => eslint.lintText(code, { filePath }))).then((results) =>
  console.log(JSON.stringify(results.map(([{ messages }]) => messages.map(({ message }) => message)))));`;

let faults: string[][];
beforeAll(() => {
  const args = ['-e', LINT, JSON.stringify(CASES)];
  faults = JSON.parse(execFileSync(process.execPath, args, { cwd: packagePath(), encoding: 'utf8' }));
});

it.each(CASES.map(([file, code, fault], at) => [fault ? 'rejects' : 'accepts', file, code, at] as const))(
  '%s in %s: %s',
  (_verdict, _file, _code, at) => {
    const [, , fault] = CASES[at];
    expect(faults[at]).toEqual(fault ? [expect.stringMatching(fault)] : []);
  },
);
