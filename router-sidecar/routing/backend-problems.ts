// Says what is wrong with a backend, since when, and what to do.
import type { Backend } from '../backends/backend';
import type { Clock } from '../values/clock';
import type { Failure } from '../values/decision';
import type { BackendStatus, Trouble } from '../values/status';

/** A server that has done nothing but shed load for this long is not serving. */
const BUSY_TOO_LONG_MS = 60_000;
const MAX_NAMED = 5;

export function describeUnusable(name: string, { unusable, cause }: Failure): string {
  return unusable === 'NoCredit'
    ? `${name} ${cause}, and says that its account has no credit or has reached its spending limit: add credit, or raise the limit`
    : `${name} ${cause}, and refuses its key: check the Secret that its apiKeySecretRef names`;
}

/** A backend with no pods is left to the operator, which knows why. */
export function problemOf({ config, server, support }: Backend, clock: Clock): BackendStatus['problem'] {
  const { name, apis } = config;
  const { failure, since } = support.lastFailure;
  const { pods } = server.queue;
  const now = clock.now();
  const cause = failure?.cause
    ? ` (the last time, ${failure.cause.startsWith('the') ? '' : 'it '}${failure.cause})`
    : '';
  if (pods.length === 0) return undefined;
  if (failure?.unusable) return { reason: failure.unusable, message: describeUnusable(name, failure), since };
  if (support.lastFailure.keepsFailingAuditions(clock.wall()) || pods.every(({ breaker }) => breaker.isFailing(now))) {
    const message = `calls to ${name} keep failing${cause}: check that the server is running, and that its address is right`;
    return { reason: 'Failing', message, since: failure ? since : clock.wall() };
  }
  if (failure?.kind === 'unsupported' && support.refusesAll(apis, now)) {
    const message = `${name} does not serve this model or route${cause}: check its model, its apis and the path of its address`;
    return { reason: 'ModelMissing', message, since };
  }
  const isShedding = server.health.pausedUntil > now || pods.every(({ backoff }) => backoff.isFailing(now));
  if (failure?.kind !== 'busy' || !isShedding || clock.wall() - since < BUSY_TOO_LONG_MS) return undefined;
  const message = `${name} has been busy or starting for over a minute${cause}: add replicas or quota, or lower its maxConcurrency`;
  return { reason: 'Busy', message, since };
}

export function backendTroubles(backends: Backend[], clock: Clock): Trouble[] {
  const troubles: Trouble[] = [];
  const problems = backends.flatMap((backend) => problemOf(backend, clock) ?? []);
  if (problems.length > 0) {
    const running = backends.filter(({ config, server }) => config.selected && server.queue.pods.length > 0);
    // A check of a key may be wrong, so only requests that failed make an outage.
    const isOut = (backend: Backend): boolean =>
      problemOf(backend, clock) !== undefined && !backend.support.lastFailure.isFromCheck;
    const reason = running.length > 0 && running.every(isOut) ? 'AllBackendsFailing' : 'BackendFailing';
    const message = problems
      .slice(0, MAX_NAMED)
      .map((problem) => problem.message)
      .join('; ');
    troubles.push({ type: 'BackendsAnswering', reason, message });
  }
  const refusals = backends.flatMap(({ config, support }) =>
    support.shapes.avoided(clock.now()).map((shape) => `${config.name} refuses requests like "${shape}"`),
  );
  const truncating = backends.flatMap(({ config, truncation }) => {
    const limit = truncation.limit(clock.now());
    return limit === undefined ? [] : `${config.name} seems to drop part of any prompt over about ${limit} tokens`;
  });
  if (truncating.length > 0) {
    const advice = "Set its contextWindow to the server's real window, or raise that (OLLAMA_CONTEXT_LENGTH in Ollama)";
    const message = `${truncating.slice(0, MAX_NAMED).join('; ')}. ${advice}`;
    troubles.push({ type: 'RequestsAccepted', reason: 'PromptsTruncated', message });
  } else if (refusals.length > 0) {
    const advice =
      'Other backends serve them. To let it serve them, remove the field that it refuses with its spec.request';
    const message = `${refusals.slice(0, MAX_NAMED).join('; ')}. ${advice}`;
    troubles.push({ type: 'RequestsAccepted', reason: 'ShapeRefused', message });
  }
  return troubles;
}
