import type { ObjectiveSpec } from '../../../crds/schema/objective';
import type { Objective, ObjectiveBackend } from '../objective';
import { bestGroup } from './best-group';
import { clusterScore } from './cluster-score';
import { Knapsack } from './knapsack';
import { Threshold } from './threshold';
import { topClass } from './top-class';
import { qualityFloor, tradeoff } from './tradeoff';

export function createObjective(spec: ObjectiveSpec, backends: ObjectiveBackend[]): Objective {
  if (spec.tradeoff) return tradeoff(spec.tradeoff.willingnessToPay);
  if (spec.qualityFloor) return qualityFloor();
  if (spec.threshold) return new Threshold(spec.threshold, backends);
  if (spec.knapsack) return new Knapsack(spec.knapsack.bins);
  if (spec.clusterScore) return clusterScore(spec.clusterScore.performanceWeight, backends);
  if (spec.bestGroup) return bestGroup(spec.bestGroup.groups);
  if (spec.topClass) return topClass();
  throw new Error('the objective names no method');
}
