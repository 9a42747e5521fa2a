// Sends the rows through the real routing core, so that a policy's figures are those that serving it gives.
import { resolvePolicy } from '../../crds/resolve';
import type { LLMBackend, RoutingPolicy } from '../../crds/resources';
import type { RouterConfig } from '../../crds/router-config';
import { lexicalFeatures } from '../../predictors/encoders/lexical/lexical-encoder';
import { seededRandom } from '../../predictors/numerics/random';
import { readCall } from '../../router-sidecar/apis/call';
import { chat } from '../../router-sidecar/apis/dialects';
import { createRoutingCore } from '../../router-sidecar/routing/create-core';
import { MemoryStore } from '../../router-sidecar/state/memory/memory-store';
import type { RouteRequest } from '../../router-sidecar/values/request';
import { VirtualClock } from '../../router-sidecar/values/virtual-clock';
import { withShortcuts } from '../simulate/prepare-model';
import type { EvaluationSet } from './evaluation-set';

export interface Traffic {
  seed: number;
  /** Between requests. */
  gapMs: number;
}

/** Backends answer at once with their recorded outcomes, and nobody gives feedback. */
export class Replay {
  #requests: RouteRequest[] | undefined;

  constructor(
    private readonly set: EvaluationSet,
    private readonly backends: LLMBackend[],
  ) {}

  /** The model that answers each row, as its place in the outcome table. */
  async choices(policy: RoutingPolicy, { seed, gapMs }: Traffic): Promise<Int32Array> {
    const { examples, measured, predictions, model } = this.set;
    const { config } = resolvePolicy(policy, {
      backends: this.backends,
      endpointsOf: () => [],
      secret: () => undefined,
    });
    const requests = (this.#requests ??= examples.map(({ prompt }) => requestFor(prompt, config)));
    const clock = new VirtualClock();
    const core = createRoutingCore({ clock, random: seededRandom(seed), store: new MemoryStore(clock) });
    const choices = new Int32Array(examples.length);
    let row = 0;
    const unread = lexicalFeatures('');
    const remembering = withShortcuts(
      model,
      () => unread,
      () => predictions[row],
    );
    await core.configure(config, remembering);
    for (; row < examples.length; row++) {
      const decision = await core.decide(requests[row]);
      const { inputTokens, outputTokens } = examples[row].outcomes[decision.backend.model];
      decision.settle({ result: 'completed', usage: { inputTokens, outputTokens } });
      choices[row] = measured.models.indexOf(decision.backend.model);
      await clock.advance(gapMs);
    }
    await core.close();
    return choices;
  }
}

function requestFor(prompt: string, config: RouterConfig): RouteRequest {
  const body = Buffer.from(JSON.stringify({ messages: [{ role: 'user', content: prompt }] }));
  return readCall(chat, body, { headers: {} }, config).request;
}
