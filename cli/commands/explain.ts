import { type Command, Option } from 'commander';
import { InputError } from '../../errors/input-error';
import type { Explanation } from '../../router-sidecar/routing/routing-core';
import { createLogger } from '../../router-sidecar/runtime/logger';
import { addPrometheusFlags, addRedisFlags, prometheusOptionsFrom, redisOptionsFrom } from '../connection-options';
import type { PrometheusFlags, RedisFlags } from '../connection-options';
import { describeExplanation } from '../explain/describe-explanation';
import { explainFromFiles } from '../explain/explain-from-files';
import { explainFromRouter, KEY_VARIABLE } from '../explain/explain-from-router';
import { parseDocuments } from '../input/parse-documents';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import { warnOfIdleEncoder } from '../manifests/idle-encoder';
import { loadConfig } from '../manifests/load-manifests';

interface Flags extends RedisFlags, PrometheusFlags {
  file?: string[];
  policy?: string;
  url?: string;
  request?: string;
  key?: string;
  encoderDir?: string;
  json?: boolean;
}

export function define(command: Command): void {
  // One path for each -f, as a list would swallow the prompt that follows it.
  const addPath = (path: string, paths: string[] = []): string[] => [...paths, path];
  command
    .argument('[prompt]', 'the prompt, or - for standard input')
    .option('-f, --file <path>', 'a manifest file or folder; may be repeated', addPath)
    .option('--policy <name>', 'the RoutingPolicy, if there are several')
    .addOption(new Option('--url <router>', `ask a running router, with the key in ${KEY_VARIABLE}`).conflicts('file'))
    .option('--request <file>', 'a whole chat completion body, in place of the prompt')
    .addOption(new Option('--key <name>', 'the name of a client key, which decides the workload').conflicts('url'))
    .addOption(
      new Option('--encoder-dir <folder>', 'the folder that holds the sentence encoder').env('SIGNALBOX_ENCODER_DIR'),
    )
    .option('--json', 'print JSON');
  addPrometheusFlags(addRedisFlags(command)).action(async (prompt: string | undefined, flags: Flags) => {
    const explanation = await explain(await chatBody(prompt, flags.request), flags, command);
    console.log(flags.json ? JSON.stringify(explanation, null, 2) : describeExplanation(explanation));
  });
}

async function chatBody(prompt: string | undefined, requestFile: string | undefined): Promise<object> {
  if (requestFile !== undefined && prompt === undefined) {
    return parseDocuments(await readWholeText(requestFile), displayName(requestFile))[0] ?? {};
  }
  if (requestFile !== undefined || prompt === undefined) throw new InputError('give either a prompt or --request');
  return {
    model: 'auto',
    messages: [{ role: 'user', content: prompt === '-' ? await readWholeText(prompt) : prompt }],
  };
}

async function explain(body: object, flags: Flags, command: Command): Promise<Explanation> {
  if (flags.url) return explainFromRouter(flags.url, body);
  if (!flags.file) throw new InputError('give manifests with -f, or a running router with --url');
  const resolution = await loadConfig(flags.file, flags.policy);
  warnOfIdleEncoder(command, resolution.config);
  for (const { message } of resolution.problems) console.error(`warning: ${message}`);
  const connections = {
    redis: redisOptionsFrom(flags),
    prometheus: prometheusOptionsFrom(flags),
    encoderDir: flags.encoderDir,
    logger: createLogger('warn'),
  };
  return explainFromFiles(resolution, body, connections, flags.key);
}
