// Other ways to call the servers that were found: through a LoRA adapter, or with less reasoning.
import { isDeepStrictEqual } from 'node:util';
import { InputError } from '../../errors/input-error';
import { type Candidate, clientNamesOf, type Note } from './candidate';
import { type Backend, uniqueNames } from './name-backends';
import { providerAt } from './providers';
import type { Ask } from './questions';
import { effortsByName } from './reasoning-controls';

const serverOf = ({ spec: { url, service }, key }: Candidate): string => JSON.stringify([url, service, key]);

function makeVariant(candidate: Candidate, parent: Candidate): void {
  const { model, price, contextWindow, timeouts, apis, request } = candidate.spec;
  candidate.spec = { model, price, contextWindow, timeouts, apis, request };
  candidate.key = undefined;
  candidate.parent = parent;
}

/**
 * One candidate for each way to call a server. Those that share a server become variants of the one with its plain
 * model. An adapter whose base model is not among the candidates stays a backend of its own.
 */
export function mergeDeployments(listed: Candidate[], note: Note): Candidate[] {
  const distinct = new Map<string, Candidate>();
  for (const candidate of listed) {
    const { model, request } = candidate.spec;
    const id = JSON.stringify([serverOf(candidate), model, request]);
    const first = distinct.get(id);
    if (!first) {
      distinct.set(id, candidate);
      continue;
    }
    first.alsoCalled = [...(first.alsoCalled ?? []), ...clientNamesOf(candidate)];
    for (const [field, value] of Object.entries(candidate.spec)) {
      const kept = ((first.spec as Record<string, unknown>)[field] ??= value);
      if (value !== undefined && !isDeepStrictEqual(kept, value))
        note(`${model} is listed with different values of ${field}; the first is kept`);
    }
  }
  const candidates = [...distinct.values()];
  const plainestFirst = candidates.toSorted((a, b) => Number(!b.spec.request) - Number(!a.spec.request));
  const parents = candidates.map((candidate) => {
    const onServer = plainestFirst.filter((one) => serverOf(one) === serverOf(candidate));
    return [candidate.baseModel, candidate.spec.model]
      .map((model) => onServer.find(({ spec }) => spec.model === model))
      .find(Boolean);
  });
  parents.forEach((parent, at) => parent && parent !== candidates[at] && makeVariant(candidates[at], parent));
  return candidates;
}

/** At a terminal they are offered. Otherwise they are added, since a variant gets no traffic until it has earned it. */
export async function effortVariants(pool: Backend[], takenNames: string[], note: Note, ask?: Ask): Promise<Backend[]> {
  const uniqueName = uniqueNames(takenNames);
  const variants: Backend[] = [];
  // Efforts that the user has already chosen for a server are left alone.
  const chosen = pool.filter(({ spec }) => spec.request).map((backend) => backend.parent ?? backend);
  for (const parent of pool.filter((backend) => !backend.parent && !chosen.includes(backend))) {
    const { model, url, engine, contextWindow } = parent.spec;
    const provider = engine === 'external' ? (providerAt(url ?? '')?.[0] ?? 'other') : undefined;
    const offered = Object.entries(parent.lowerEfforts ?? effortsByName(model, provider) ?? {}).map(
      ([ending, body]) => ({
        name: uniqueName(`${parent.name}-${ending}`),
        spec: { model, contextWindow, request: { body } },
        parent,
      }),
    );
    if (offered.length === 0) continue;
    const names = offered.map(({ name }) => name).join(' and ');
    if (ask && !(await ask(`${parent.name} can reason less, which costs less. Add ${names}? [Y/n]`, isYes))) continue;
    if (!ask) note(`added ${names}, to try ${parent.name} with less reasoning; --no-efforts leaves such variants out`);
    variants.push(...offered);
  }
  return variants;
}

function isYes(answer: string): boolean {
  if (/^(y|yes|n|no|)$/i.test(answer)) return !/^n/i.test(answer);
  throw new InputError('answer yes or no');
}
