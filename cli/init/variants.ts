// Other ways to call the servers that were found: through a LoRA adapter, or with less reasoning.
import { InputError } from '../../errors/input-error';
import type { Candidate, Note } from './candidate';
import { type Backend, uniqueNames } from './name-backends';
import { providerAt } from './providers';
import type { Ask } from './questions';
import { effortsByName } from './reasoning-controls';

const serverOf = ({ spec: { url, service }, key }: Candidate): string => JSON.stringify([url, service, key]);

/** An adapter whose base model is not among the candidates stays a backend of its own. */
export function linkAdapters(candidates: Candidate[]): void {
  for (const adapter of candidates.filter(({ baseModel }) => baseModel)) {
    adapter.parent = candidates.find(
      (one) => one.spec.model === adapter.baseModel && serverOf(one) === serverOf(adapter),
    );
    if (!adapter.parent) continue;
    const { model, price, contextWindow, timeouts } = adapter.spec;
    adapter.spec = { model, price, contextWindow, timeouts };
    adapter.key = undefined;
  }
}

/** At a terminal they are offered. Otherwise they are added, since a variant gets no traffic until it has earned it. */
export async function effortVariants(pool: Backend[], takenNames: string[], note: Note, ask?: Ask): Promise<Backend[]> {
  const uniqueName = uniqueNames(takenNames);
  const variants: Backend[] = [];
  for (const parent of pool.filter((backend) => !backend.parent)) {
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
