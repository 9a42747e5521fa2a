import { readFileSync } from 'node:fs';
import { type Browser, chromium, type Page } from 'playwright-core';
import { onStopAll } from '../support/processes';
import { toolPath } from './tools';

const QUIET = ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'];

/** Real Chromium, which `stopAll` closes. */
export async function startBrowser(): Promise<Browser> {
  const browser = await chromium.launch({ executablePath: toolPath('chromium'), args: QUIET });
  onStopAll(() => browser.close());
  return browser;
}

/** Each of axe's rules that the page breaks, with the first element that breaks it. */
export async function accessibilityFaults(page: Page): Promise<string[]> {
  await page.evaluate(readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8'));
  return page.evaluate(
    `axe.run({ preload: false }).then(({ violations }) => violations.map(({ id, nodes }) => id + ': ' + nodes[0].html))`,
  );
}
