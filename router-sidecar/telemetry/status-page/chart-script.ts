/** Runs in the browser. It draws each element that has a `data-chart`, with uPlot. */
export const CHART_SCRIPT = `
const FORMATS = {
  percent: (share) => (100 * share).toFixed(1) + '%',
  grade: (grade) => grade.toFixed(2),
  dollars: (usd) => '$' + usd.toLocaleString('en-US', usd >= 1 ? { minimumFractionDigits: 2, maximumFractionDigits: 2 } : { maximumSignificantDigits: 3 }),
  count: (count) => String(Math.round(10 * count) / 10),
};
const CHART_HEIGHT = 200;
const plots = new Map();
const colourOf = (name) => () => getComputedStyle(document.documentElement).getPropertyValue('--' + name).trim();
const clockOf = (seconds) => new Date(1000 * seconds).toISOString().slice(11, 19);

function createPlot(element, { unit, lines }, data) {
  const format = FORMATS[unit];
  const axis = { stroke: colourOf('muted'), grid: { stroke: colourOf('line'), width: 1 }, ticks: { show: false } };
  // With the pointer elsewhere, the legend has the latest figures.
  const legend = (show) => (plot, value, series, index) => {
    const shown = index === null ? plot.data[series].at(-1) : value;
    return shown === null || shown === undefined ? 'unknown' : show(shown);
  };
  const [low, high] = ['low', 'high'].map((end) => 1 + lines.findIndex(({ figure }) => figure === end));
  const options = {
    width: element.clientWidth,
    height: CHART_HEIGHT,
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), 'Etc/UTC'),
    cursor: { drag: { x: false, y: false }, y: false },
    scales: unit === 'dollars' || unit === 'count' ? { y: { range: (_, least, most) => [0, 1.1 * most || 1] } } : {},
    axes: [
      { ...axis, size: 30, space: 80, incrs: [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 10800, 21600], values: (_, ticks) => ticks.map(clockOf) },
      { ...axis, size: 70, values: (_, ticks) => ticks.map((tick) => (tick === null ? '' : format(tick))) },
    ],
    series: [
      { label: 'UTC', value: legend(clockOf) },
      ...lines.map(({ label, colour, dash }) => ({ label, dash, stroke: colourOf(colour), width: 2, points: { show: false }, value: legend(format) })),
    ],
    bands: low ? [{ series: [high, low], fill: () => colourOf('accent')() + '22' }] : [],
  };
  const plot = new uPlot(options, data, element);
  plot.ctx.canvas.setAttribute('role', 'img');
  plot.ctx.canvas.setAttribute('aria-label', 'A chart over time. Its latest figures follow.');
  return plot;
}

function drawCharts(points) {
  for (const [element, { plot, source }] of plots) {
    if (element.isConnected && element.dataset.chart === source) continue;
    plot.destroy();
    plots.delete(element);
  }
  for (const element of document.querySelectorAll('[data-chart]')) {
    const source = element.dataset.chart;
    const chart = JSON.parse(source);
    const data = [points.map(({ at }) => at / 1000), ...chart.lines.map(({ figure }) => points.map((point) => point[figure] ?? null))];
    // A chart with no figure yet would be an empty frame.
    element.parentElement.style.display = data[1].some((value) => value !== null) ? '' : 'none';
    if (!plots.has(element)) plots.set(element, { source, plot: createPlot(element, chart, data) });
    const { plot } = plots.get(element);
    if (plot.width !== element.clientWidth) plot.setSize({ width: element.clientWidth, height: CHART_HEIGHT });
    plot.setData(data);
    plot.setLegend({ idx: plot.cursor.idx ?? null });
  }
}

addEventListener('resize', () => {
  for (const [element, { plot }] of plots) plot.setSize({ width: element.clientWidth, height: CHART_HEIGHT });
});
`;
