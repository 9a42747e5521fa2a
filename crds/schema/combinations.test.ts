import { PREDICTOR_KINDS, PRESETS } from '../presets';
import { policySpec } from './combinations';

const model = { url: 'file:///model.sbx' };
const routes = { rules: [{ name: 'code', description: 'Programming', backends: ['a'] }] };
const problemsOf = (spec) =>
  policySpec.safeParse({ backendSelector: {}, ...spec }).error?.issues.map(({ message }) => message);

describe('combinations', () => {
  it.each([
    [{ preset: 'pilot' }, 'set budget'],
    [{ objective: { knapsack: {} } }, 'set budget'],
    [{ preset: 'arch-router' }, 'set routes'],
    [
      { preset: 'omnirouter', objective: { topClass: {} }, latency: { batchWindow: '1s' } },
      'use objective.qualityFloor',
    ],
    [{ predictor: { kind: 'forest' } }, 'set predictor.model'],
    [{ predictor: { kind: 'llm-classifier', model } }, 'set predictor.classifierBackend'],
    [{ predictor: { kind: 'forest', model, classifierBackend: 'a' } }, 'no other predictor'],
    [{ objective: { threshold: { strong: 'a', weak: 'a' } } }, 'different backends'],
    [{ objective: { threshold: { strongShare: 0.2, winProbability: 0.5 } } }, 'not both'],
  ])('refuses %j with the reason', (spec, reason) => {
    expect(problemsOf(spec)).toEqual([expect.stringContaining(reason)]);
  });

  it('lets a policy replace the objective that needed a budget', () => {
    expect(problemsOf({ preset: 'pilot', objective: { topClass: {} } })).toBeUndefined();
  });

  it.each(PRESETS)('accepts %s with any trained predictor', (preset) => {
    for (const kind of PREDICTOR_KINDS) {
      const predictor = { kind, model, classifierBackend: kind === 'llm-classifier' ? 'a' : undefined };
      expect(problemsOf({ preset, predictor, routes, budget: { usd: 1 } })).toBeUndefined();
    }
  });
});
