import type { RoutingPolicyStatus } from '../../crds/schema/status';
import type { RouterReport } from '../../router-sidecar/operator-link/protocol';
import { PHASES } from '../../router-sidecar/values/teaching-status';
import { figure } from './figures';

type Teaching = NonNullable<RouterReport['teaching']>;

/** As many as a person would read. The metrics have them all. */
const MOST_BACKENDS = 50;
const MOST_CHARACTERS = 1024;

/** A report comes from a tenant's pod, so nothing in it is trusted to be short. */
const text = (value: string): string => value.slice(0, MOST_CHARACTERS);

/** The newest report of self-teaching. With shared state, any router's speaks for the fleet. */
export function teachingOf(newestFirst: RouterReport[]): Teaching | undefined {
  return newestFirst.find(({ teaching }) => PHASES.some((phase) => phase === teaching?.phase))?.teaching ?? undefined;
}

export function learningStatus(teaching: Teaching): RoutingPolicyStatus['learning'] {
  const { phase, reference, auditions, expected, learningUsd, savedUsd, judge, reviews, backends } = teaching;
  return {
    phase,
    reference: text(reference),
    auditions,
    expectedQuality: figure(expected?.quality),
    expectedCost: figure(expected?.cost),
    costUsd: figure(learningUsd),
    netSavingUsd: figure(savedUsd),
    judgeAgreement: figure(judge?.agreement?.share),
    controls: judge?.controls ?? undefined,
    reviews: reviews
      ? {
          byPeople: reviews.byPeople,
          byModel: reviews.byModel,
          costWithout: figure(reviews.costWithout),
          more: reviews.forecast?.reviews,
          forecastCost: figure(reviews.forecast?.cost),
        }
      : undefined,
    backends: backends.slice(0, MOST_BACKENDS).map(({ name, grades, quality, cost, dropped }) => ({
      name: text(name),
      grades,
      quality: figure(quality?.value),
      qualityLow: figure(quality?.low),
      qualityHigh: figure(quality?.high),
      cost: figure(cost),
      dropped: dropped ? text(dropped.message) : undefined,
    })),
  };
}

export const learningSummary = ({ summary }: Teaching): string => text(summary);
