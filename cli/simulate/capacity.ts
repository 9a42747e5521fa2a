import { DEFAULT_TOKENS_PER_SECOND } from '../../crds/capacity';
import { parseDuration } from '../../crds/duration';
import { InputError } from '../../errors/input-error';
import type { BackendConfig } from '../../crds/router-config';

import type { Usage } from '../../router-sidecar/values/decision';
import { answerMs, prefillMs, readCurve, type ServingCurve } from './replicas/serving-curve';

/** What a simulated backend can really do, whatever the routers believe. */
export interface Capacity {
  pods: number;
  /** Requests that each pod runs at once. The rest wait in line. */
  slots: number;
  tokensPerSecond: number;
  firstTokenMs: number;
  /** In place of those two. */
  curve?: ServingCurve;
}

/** The pace of an answer that starts in a batch of this size. It keeps that pace to its end. */
export function timingOf(
  { curve, firstTokenMs, tokensPerSecond }: Capacity,
  batch: number,
  usage: Usage,
): { firstTokenMs: number; writingMs: number } {
  if (!curve) return { firstTokenMs, writingMs: (1000 * usage.outputTokens) / tokensPerSecond };
  const prefill = prefillMs(curve, usage.inputTokens);
  return { firstTokenMs: prefill, writingMs: answerMs(curve, batch, usage) - prefill };
}

const MAX_PODS = 1000;
const FLAG = /^([^=]+)=(?:([1-9]\d{0,3})x)?([1-9]\d{0,6})(?:@(\d{1,7}(?:\.\d{1,3})?))?$/;

/** By backend name. A flag is `NAME=[PODSx]SLOTS[@TOKENS_PER_SECOND]`; what it leaves out comes from the manifest. */
export function capacitiesOf(backends: BackendConfig[], flags: string[]): Map<string, Capacity> {
  const capacities = new Map(backends.map((backend) => [backend.name, statedCapacity(backend)]));
  for (const flag of flags) {
    const [, name, pods = 1, slots, speed] = FLAG.exec(flag) ?? [];
    if (!name || Number(pods) > MAX_PODS || Number(speed) === 0) {
      throw new InputError(
        `--capacity ${flag}: write NAME=[PODSx]SLOTS[@TOKENS_PER_SECOND], such as llama=2x16@40, with at most ${MAX_PODS} pods`,
      );
    }
    capacities.set(name, {
      ...capacities.get(serverNamed(backends, name, `--capacity ${flag}`).name)!,
      pods: Number(pods),
      slots: Number(slots),
      tokensPerSecond: Number(speed ?? capacities.get(name)!.tokensPerSecond),
    });
  }
  return capacities;
}

/** Gives servers their curves. A flag is `NAME=FILE#MODEL`. */
export async function addCurves(
  capacities: Map<string, Capacity>,
  backends: BackendConfig[],
  flags: string[],
): Promise<void> {
  for (const flag of flags) {
    const [, name, path, model] = /^([^=]+)=(.+)#(.+)$/.exec(flag) ?? [];
    if (!name) throw new InputError(`--curve ${flag}: write NAME=FILE#MODEL, such as llama=h100.csv#Llama-3.1-70B`);
    const { capacity } = serverNamed(backends, name, `--curve ${flag}`);
    const simulated = capacities.get(name)!;
    simulated.curve = await readCurve(path, model, capacity?.gpusPerReplica ?? 1);
    const { maxBatchFitted = Infinity } = simulated.curve;
    if (simulated.slots > maxBatchFitted)
      console.error(`warning: ${name} may run more requests at once than the ${maxBatchFitted} that its curve covers`);
  }
}

function serverNamed(backends: BackendConfig[], name: string, flag: string): BackendConfig {
  const backend = backends.find((each) => each.name === name);
  if (!backend)
    throw new InputError(`${flag}: the policy's backends are ${backends.map((each) => each.name).join(', ')}`);
  if (backend.variantOf)
    throw new InputError(`${flag}: a variant runs on its parent's pods, so name ${backend.variantOf}`);
  return backend;
}

function statedCapacity({ maxConcurrency, capacity, expected }: BackendConfig): Capacity {
  return {
    pods: capacity?.replicas ?? Math.max(1, capacity?.autoscaling?.min ?? 1),
    slots: capacity?.requestsPerReplica ?? maxConcurrency ?? Infinity,
    tokensPerSecond: expected?.tokensPerSecond ?? DEFAULT_TOKENS_PER_SECOND,
    firstTokenMs: parseDuration(expected?.timeToFirstToken ?? '200ms'),
  };
}
