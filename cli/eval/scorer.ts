import { apgr, blend, costAtQualityShare, cpt, frontier, gainPoints, gapRecovered, type Point } from './metrics';
import { allRows, choicesAt, type OutcomeTable, pointOf, singleModelChoices } from './outcome-table';

/** Exchange rates from a thousandth to a thousand units of quality for the best model's cost, ten to a decade. */
const EXCHANGE_RATES = Array.from({ length: 61 }, (_, index) => 10 ** (index / 10 - 3));
/**
 * Our definition of the weak model among many, by judgement: a saving of less is not what RouteLLM's figures are about.
 */
const WEAK_COST_SHARE = 0.25;

/** Undefined where a figure does not exist, as for a quality that is never reached. */
export interface Figures {
  /** The share of the best model's cost that reaches 97.25% of its quality, by routing and by the blend. */
  costAt9725?: number;
  blendCostAt9725?: number;
  gainPoints: number;
  /** RouteLLM's figures, between the best model and the weak one. */
  apgr?: number;
  cpt50?: number;
  cpt80?: number;
}

export interface Score extends Figures {
  singles: Point[];
  blend: Point[];
  router: Point[];
}

/** Scores predictions against measured outcomes, on all the rows or on any sample of them. */
export class Scorer {
  /** The model with the best average quality, and the best of the far cheaper ones, or else the cheapest other. */
  readonly best: number;
  readonly weak: number;
  readonly #always: Int32Array[];
  readonly #routed: Int32Array[];

  constructor(
    private readonly measured: OutcomeTable,
    private readonly predicted: OutcomeTable,
  ) {
    this.#always = singleModelChoices(measured);
    const singles = this.#always.map((choices, model) => ({ ...pointOf(measured, choices), model }));
    const [best, ...others] = singles.toSorted((a, b) => b.quality - a.quality);
    this.best = best.model;
    const farCheaper = others.find(({ cost }) => cost <= WEAK_COST_SHARE * best.cost);
    this.weak = (farCheaper ?? others.sort((a, b) => a.cost - b.cost)[0] ?? best).model;
    const unitCost = best.cost || Math.max(...singles.map(({ cost }) => cost)) || 1;
    this.#routed = EXCHANGE_RATES.map((rate) => choicesAt(predicted, rate / unitCost));
  }

  score(rows: Int32Array = allRows(this.measured)): Score {
    const singles = this.#always.map((choices) => pointOf(this.measured, choices, rows));
    const best = singles[this.best];
    const curves = {
      blend: blend(singles),
      router: frontier(this.#routed.map((choices) => pointOf(this.measured, choices, rows))),
    };
    const recovered = gapRecovered(this.#advantages(this.predicted, rows), this.#advantages(this.measured, rows));
    return {
      singles,
      ...curves,
      costAt9725: costAtQualityShare(curves.router, best),
      blendCostAt9725: costAtQualityShare(curves.blend, best),
      gainPoints: gainPoints(curves.router, curves.blend, best),
      ...(recovered && { apgr: apgr(recovered), cpt50: cpt(recovered, 0.5), cpt80: cpt(recovered, 0.8) }),
    };
  }

  #advantages({ quality, models }: OutcomeTable, rows: Int32Array): Float64Array {
    const width = models.length;
    return Float64Array.from(rows, (row) => quality[row * width + this.best] - quality[row * width + this.weak]);
  }
}
