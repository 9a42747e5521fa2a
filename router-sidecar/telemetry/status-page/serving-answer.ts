import type { BackendStatus } from '../../values/status';
import { dollars, fixed, percent } from '../report/format';
import type { Answer, Overview, Policy } from './overview';
import { momentOf, thisRouter } from './scope';

/** The table has the state of any others. */
const MOST_DESCRIBED = 10;
const STATES = {
  KeyRefused: 'Key refused',
  NoCredit: 'No credit',
  ModelMissing: 'Model missing',
  Failing: 'Failing',
  Busy: 'Busy',
};

const isDown = ({ name, healthyEndpoints }: BackendStatus, policy?: Policy): boolean =>
  healthyEndpoints === 0 && !policy?.scaledToZero?.includes(name);

const isUnwell = (backend: BackendStatus, policy?: Policy): boolean =>
  backend.problem !== undefined || isDown(backend, policy);

/** Why a request would not be served now, if it would not. */
export function outageOf({ notReady, policy }: Overview): string | undefined {
  if (notReady || !policy) return `The router is ${notReady}.`;
  const { backends, troubles } = policy.status;
  const has = (wanted: string): boolean => troubles.some(({ reason }) => reason === wanted);
  const isAnyUp = backends.some((backend) => !isDown(backend, policy) && policy.selected.includes(backend.name));
  if (!isAnyUp || has('AllBackendsFailing')) return 'No backend is healthy.';
  return policy.budget?.whenSpent === 'Reject' && has('BudgetSpent') ? 'The budget is spent.' : undefined;
}

export function servingAnswer(overview: Overview): Answer {
  const { policy, recent } = overview;
  const outage = outageOf(overview);
  const { troubles = [], backends = [] } = policy?.status ?? {};
  const unwell = backends.filter((backend) => isUnwell(backend, policy));
  const isExplained = backends.some(({ problem }) => problem);
  const failed = recent.filter(({ result }) => result === 'failed').length;
  const problems = [
    ...unwell.slice(0, MOST_DESCRIBED).map(describeProblem),
    ...(unwell.length > MOST_DESCRIBED ? [`${unwell.length - MOST_DESCRIBED} more backends are not serving.`] : []),
    ...(failed > 0 ? [`${failed} of the last ${recent.length} requests failed.`] : []),
    ...troubles
      .filter(({ type }) => !(isExplained && type === 'BackendsAnswering'))
      .map(({ reason, message }) => `${reason}: ${message.replace(/\.$/, '')}.`),
  ];
  const well =
    recent.length > 0
      ? 'Requests are being served.'
      : 'It is ready, and has had no request yet. Point an OpenAI or Anthropic client at its HTTP port, and ask for the model "auto".';
  return {
    question: 'Is it serving?',
    short: outage ? 'No' : problems.length > 0 ? 'Partly' : 'Yes',
    sentences: outage || problems.length > 0 ? [...(outage ? [outage] : []), ...problems] : [well],
    scope: policy && thisRouter(overview),
    table: policy && backendTable(overview, policy),
  };
}

function describeProblem({ name, problem }: BackendStatus): string {
  if (problem) return `Since ${momentOf(problem.since)}, ${problem.message}.`;
  return `${name} has no healthy endpoint. Check that its pods are ready; in a cluster, the LLMBackend's status gives the cause.`;
}

/** Backends in trouble come first. */
function backendTable({ traffic }: Overview, policy: Policy): Answer['table'] {
  const total = traffic.reduce((sum, { requests }) => sum + requests, 0);
  const backends = policy.status.backends.toSorted((a, b) => Number(isUnwell(b, policy)) - Number(isUnwell(a, policy)));
  const rows = backends.map((backend) => {
    const { requests = 0, failed = 0, costUsd = 0 } = traffic.find((one) => one.backend === backend.name) ?? {};
    return [
      backend.name,
      stateOf(backend, policy),
      percent(requests / total, 0),
      String(requests),
      String(failed),
      dollars(costUsd),
      String(backend.inFlight),
      `${fixed(backend.waitSeconds, 1)} s`,
    ];
  });
  const columns = ['Backend', 'State', 'Share', 'Requests', 'Failed', 'Cost', 'In flight', 'Expected wait'];
  return { columns, rows, textColumns: [1] };
}

function stateOf(backend: BackendStatus, policy: Policy): string {
  if (backend.problem) return STATES[backend.problem.reason];
  if (backend.healthyEndpoints > 0) return 'Ready';
  return isDown(backend, policy) ? 'No endpoint' : 'Scaled to zero';
}
