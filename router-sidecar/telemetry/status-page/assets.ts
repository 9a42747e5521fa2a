// The page's script and style sheet. The router serves the chart library too, so the page needs no internet.
import { readFile } from 'node:fs/promises';
import { CHART_SCRIPT } from './chart-script';
import { UPDATE_SCRIPT } from './update-script';

const STYLE = `
:root { --bad: #b3261e; --warn: #8a5300; }
@media (prefers-color-scheme: dark) { :root { --bad: #ff9c94; --warn: #f2b85c; } }
main { max-width: 1100px; padding-top: 20px; }
h1 { font-size: 1.4rem; overflow-wrap: anywhere; }
h2 { font-size: 1.3rem; border-top: 1px solid var(--line); padding-top: 20px; margin-top: 32px; }
h3 { font-size: 1rem; margin: 24px 0 4px; }
.short { color: var(--accent); margin-left: 6px; }
.bad, .card strong.bad { color: var(--bad); }
.card strong.warn { color: var(--warn); }
.card strong { font-size: 1.6rem; }
a.card { color: inherit; text-decoration: none; }
#gone { position: sticky; top: 0; z-index: 200; margin: 0; background: var(--bad); color: var(--page); font-weight: 600; }
#gone:not(:empty) { padding: 10px 14px; }
#gone:not(:empty) ~ #headlines strong { color: var(--muted); text-decoration: line-through; }
#updated { min-height: 1.5em; }
figure { margin: 16px 0; }
figcaption { overflow-wrap: anywhere; }
.chart { overflow: hidden; }
.u-legend { width: auto; font-size: 0.85rem; }
.u-legend th, .u-legend td { border: 0; color: var(--ink); }
.u-legend .u-off > * { opacity: 1; text-decoration: line-through; }
.scroll { overflow-x: visible; }
.scroll td.text { overflow-wrap: anywhere; }
summary { cursor: pointer; padding: 8px 0; overflow-wrap: anywhere; }
.request { border-bottom: 1px solid var(--line); font-size: 0.9rem; }
.request summary > * { margin-right: 8px; }
#search label { display: block; font-size: 0.9rem; }
input { width: min(32rem, 70%); }
select { max-width: 100%; }
input, select, button { font: inherit; color: inherit; background: var(--page); border: 1px solid var(--muted); border-radius: 6px; padding: 6px 10px; }
/* On a narrow screen each row becomes a block, with its name across the top and a label on every figure. */
@media (max-width: 860px) {
  .scroll thead { position: absolute; width: 1px; height: 1px; overflow: hidden; clip-path: inset(50%); display: block; }
  .scroll table, .scroll tbody { display: block; }
  .scroll tbody tr { display: flex; flex-wrap: wrap; gap: 0 14px; padding: 8px 0; border-bottom: 1px solid var(--line); }
  .scroll td, .scroll td.figure { border: 0; padding: 0; white-space: normal; text-align: left; }
  .scroll td:first-child { flex-basis: 100%; font-weight: 600; }
  .scroll td:empty { display: none; }
  .scroll td + td::before { content: attr(data-label) ' '; color: var(--muted); }
}
`;

const library = (file: string): Promise<string> => readFile(require.resolve(`uplot/dist/${file}`), 'utf8');

export const pageScript = async (): Promise<string> =>
  [await library('uPlot.iife.min.js'), CHART_SCRIPT, UPDATE_SCRIPT].join('\n');

export const pageStyle = async (): Promise<string> => (await library('uPlot.min.css')) + STYLE;
