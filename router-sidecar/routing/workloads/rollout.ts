import type { Backend } from '../../backends/backend';
import { digest } from '../../state/digest';
import type { OpenRecord } from '../../state/shared-record';
import type { Binding } from '../../values/binding';
import type { Outcome } from '../../values/decision';
import type { RouteRequest } from '../../values/request';
import type { RolloutSide, RolloutStatus } from '../../values/rollout';
import { ON_SIDE, type Ticket } from '../../values/ticket';
import { SIDE_SHAPE, SideFigures } from './rollout-figures';

/** No share is above it. */
const NEVER_ROUTED = 1;

/** Routes a share of conversations, gives the rest to the reference, and compares the two sides. */
export class Rollout {
  readonly #sides: Record<RolloutSide, SideFigures>;

  constructor(
    private readonly share: number,
    private readonly reference: Backend,
    open: OpenRecord,
  ) {
    // Each share has figures of its own. Pooled over several, the sides would be compared on different days' traffic.
    const figures = (side: RolloutSide): SideFigures =>
      new SideFigures(open(`rollout:${digest(`${share} ${reference.stateKey}`)}:${side}`, SIDE_SHAPE));
    this.#sides = { routed: figures('routed'), reference: figures('reference') };
  }

  /** The request on its side. `binding` is needed only for one that carries a backend's state. */
  assign(request: RouteRequest, binding: Binding | undefined): RouteRequest {
    if (request.rolloutDraw === undefined || request.pinned !== undefined) return request;
    const { name } = this.reference.config;
    // Such a request may hold nothing of its first turn. State of unknown origin was most likely made by the reference.
    const rolloutDraw = request.stateful ? (binding?.rolloutDraw ?? NEVER_ROUTED) : request.rolloutDraw;
    const cannotMove = request.stateful && binding !== undefined && binding.backend !== name;
    if (rolloutDraw < this.share || cannotMove) return { ...request, rolloutDraw, side: 'routed' };
    return { ...request, rolloutDraw, side: 'reference', pinned: name };
  }

  ended({ side, rolloutDraw = 0 }: RouteRequest, result: Outcome['result'], usd?: number, seconds?: number): void {
    if (side) this.#sides[side].ended(Math.round(rolloutDraw * 2 ** 32), result, usd, seconds);
  }

  /** For what is known only from a decision's id, which does not say what conversation it was part of. */
  figuresOf({ flags }: Ticket): SideFigures | undefined {
    if (flags & ON_SIDE.routed) return this.#sides.routed;
    return flags & ON_SIDE.reference ? this.#sides.reference : undefined;
  }

  get status(): RolloutStatus {
    const { routed, reference } = this.#sides;
    const referenceBackend = this.reference.config.name;
    return { share: this.share, referenceBackend, routed: routed.status, reference: reference.status };
  }
}
