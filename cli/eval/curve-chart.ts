import { COLORS, type Series, svgChart } from '../report/chart';
import type { Markup } from '../report/markup';
import type { Evaluation } from './evaluation';
import { costsAlong } from './measure';
import { type Point, qualityAtCost } from './metrics';

type Plotted = Series['points'][number];

const plot = ({ cost, quality }: Point, label?: string): Plotted => ({ x: 1000 * cost, y: quality, label });

/** Up to the given cost, since more money never has to buy less. */
function plotFrontier(curve: Point[], lastCost: number): Plotted[] {
  const costs = costsAlong([...curve, { cost: Math.max(lastCost, curve[curve.length - 1].cost), quality: 0 }]);
  return costs.map((cost) => plot({ cost, quality: qualityAtCost(curve, cost) }));
}

export function curveChart({ curves, band, models, baselines, policies, rows }: Evaluation): Markup {
  const lastCost = Math.max(...[...curves.blend, ...curves.router].map(({ cost }) => cost));
  const edge = (side: 0 | 1): Plotted[] => band.map(({ cost, quality }) => plot({ cost, quality: quality[side] }));
  const marked = [...policies, baselines.random, ...models].map(({ cost }) => cost);
  return svgChart({
    title: `Quality against cost, on ${rows.toLocaleString('en-US')} prompts`,
    x: {
      label: 'US dollars per 1,000 requests',
      logarithmic: Math.max(...marked) > 8 * Math.min(...marked),
      format: (usd) => `$${usd}`,
    },
    y: { label: 'Average quality', format: (quality) => quality.toFixed(2) },
    series: [
      { name: '95% interval', style: 'area', color: COLORS.blue, points: [...edge(0), ...edge(1).reverse()] },
      { name: 'Router', style: 'line', color: COLORS.blue, points: plotFrontier(curves.router, lastCost) },
      { name: 'Blend', style: 'dashed', color: COLORS.orange, points: plotFrontier(curves.blend, lastCost) },
      { name: 'Oracle', style: 'dotted', color: COLORS.green, points: plotFrontier(curves.oracle, lastCost) },
      {
        name: 'Policy',
        style: 'diamonds',
        color: COLORS.blue,
        points: policies.map((policy) => plot(policy, policy.name)),
      },
      {
        name: 'One model',
        style: 'dots',
        color: COLORS.grey,
        points: models.map((model) => plot(model, shortName(model.name))),
      },
      { name: 'Random', style: 'dots', color: COLORS.purple, points: [plot(baselines.random, 'Random')] },
    ],
  });
}

function shortName(model: string): string {
  const name = model.slice(model.lastIndexOf('/') + 1) || model;
  return name.length > 32 ? `${name.slice(0, 31)}…` : name;
}
