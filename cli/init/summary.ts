// What init tells the user once it has written the manifests.
import { SECRET_LABEL } from '../../operator/specs/names';
import { dollars } from '../../router-sidecar/telemetry/report/format';
import { terminalTable } from '../../router-sidecar/telemetry/report/table';
import { secretVariable } from '../manifests/file-surroundings';
import { priceOf } from './candidate';
import type { Plan } from './manifests';
import { SECRET_KEY } from './name-backends';

const forShell = (text: string): string => (/^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`);

export function summaryOf(plan: Plan, path: string, notes: string[]): string {
  const noted = notes.map((note) => `  - ${note.replace(/\p{Cc}/gu, ' ')}`);
  return [
    backendTable(plan),
    ...(noted.length > 0 ? [['To check:', ...noted].join('\n')] : []),
    ...(path === '-' ? [] : [`Wrote ${path}.`]),
    nextSteps(plan, path === '-' ? 'FILE' : forShell(path)),
  ].join('\n\n');
}

function backendTable({ backends, pool, reference, judge, reviewer }: Plan): string {
  const rows = backends.map((backend) => {
    const { model, contextWindow } = backend.spec;
    const price = priceOf(backend);
    const held = Object.entries({ reference, judge, reviewer }).filter(([, holder]) => holder === backend);
    const roles = [...(backend.parent ? ['variant'] : []), ...held.map(([role]) => role)];
    return [
      ...[backend.name, model, roles.join(', ') + (pool.includes(backend) ? '' : ' only')],
      ...[price?.inputPerMillionTokens, price?.outputPerMillionTokens].map((usd) => dollars(usd ?? NaN)),
      contextWindow?.toLocaleString('en-US') ?? 'unknown',
    ];
  });
  return terminalTable({
    columns: ['Backend', 'Model', 'Role', 'Input', 'Output', 'Window'],
    rows,
    textColumns: [1, 2],
  });
}

function nextSteps({ backends, namespace }: Plan, file: string): string {
  const secrets = new Map(
    backends.flatMap(({ secret, key, name }) => {
      const value = key?.variable && /^\w+$/.test(key.variable) ? `"$${key.variable}"` : `'THE KEY OF ${name}'`;
      return secret ? [[secret, value] as const] : [];
    }),
  );
  const kubectl = namespace ? `kubectl -n ${namespace}` : 'kubectl';
  const here = [
    'To run it here, then send requests for the model "auto" to http://127.0.0.1:8080/v1:',
    ...[...secrets].map(([name, value]) => `  export ${secretVariable(name, SECRET_KEY)}=${value}`),
    `  signalbox serve -f ${file}`,
  ];
  const inCluster = [
    'To run it in a cluster that has the operator:',
    ...[...secrets].flatMap(([name, value]) => [
      `  ${kubectl} create secret generic ${name} --from-literal=${SECRET_KEY}=${value}`,
      `  ${kubectl} label secret ${name} ${SECRET_LABEL}=true`,
    ]),
    `  ${kubectl} apply -f ${file}`,
  ];
  const isLocal = backends.some(({ spec }) => /^https?:\/\/(localhost|127\.|\[::1\])/.test(spec.url ?? ''));
  const ways = namespace ? [inCluster] : isLocal ? [here] : [here, inCluster];
  return ways.map((lines) => lines.join('\n')).join('\n\n');
}
