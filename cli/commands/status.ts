import type { Command } from 'commander';

import { InputError, messageOf } from '../../errors/input-error';
import { parseObject } from '../../router-sidecar/apis/json/value';
import { printable, terminalTable } from '../../router-sidecar/telemetry/report/table';
import { answersOf, titleOf } from '../../router-sidecar/telemetry/status-page/answers';
import { outageOf } from '../../router-sidecar/telemetry/status-page/serving-answer';
import { type Overview, OVERVIEW_FORMAT } from '../../router-sidecar/telemetry/status-page/overview';
import { requestOnce } from '../request-once';

/** The admin port answers from memory, so a longer wait means that something else is listening. */
const TIMEOUT_MS = 10_000;

export function define(command: Command): void {
  command
    .option('--url <url>', "a router's admin port", 'http://127.0.0.1:9464')
    .option('--json', 'print JSON')
    .addHelpText('after', '\nIt exits with 1 unless the router would serve a request.')
    .action(async ({ url, json }: { url: string; json?: boolean }) => {
      const overview = await fetchOverview(url);
      console.log(json ? JSON.stringify(overview, null, 2) : describe(overview));
      if (outageOf(overview)) process.exitCode = 1;
    });
}

async function fetchOverview(base: string): Promise<Overview> {
  if (!/^https?:\/\//.test(base) || !URL.canParse(base))
    throw new InputError('--url must be like http://127.0.0.1:9464');
  const { origin, pathname } = new URL(base);
  const url = `${origin}${pathname.replace(/(\/status)?\/?$/, '')}/status`;
  try {
    const { status, text } = await requestOnce(url, { timeoutMs: TIMEOUT_MS });
    const overview = parseObject(text);
    if (overview?.format === OVERVIEW_FORMAT) return overview as unknown as Overview;
    throw new Error(`answered ${status} with no status`);
  } catch (error) {
    throw new InputError(`${url}: ${messageOf(error)}. Give --url the admin port of a running router.`);
  }
}

function describe(overview: Overview): string {
  const sections = answersOf(overview).map(({ question, short, sentences, scope, table }) => {
    const lines = [
      ...sentences.map(printable),
      ...(scope ? [scope] : []),
      ...(table ? ['', ...terminalTable(table).split('\n')] : []),
    ];
    return [short ? `${question}  ${printable(short)}` : question, ...lines.map((line) => line && `  ${line}`)].join(
      '\n',
    );
  });
  return [printable(titleOf(overview)), ...sections].join('\n\n');
}
