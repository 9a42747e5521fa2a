// What lm-evaluation-harness writes under `--log_samples`: MODEL/samples_TASK_DATE.jsonl.
import { basename, dirname, resolve } from 'node:path';
import { arrayOf } from '../../../router-sidecar/apis/json/value';
import type { Format } from './format';

/** Older versions do not list a row's metrics. These are the usual ones that run from 0 to 1, best first. */
const METRICS = ['acc', 'exact_match', 'acc_norm', 'prompt_level_strict_acc', 'pass@1', 'pass_at_1', 'em', 'f1'];

export const lmEval: Format = {
  recognises: (row) => row.has('doc_id') && row.has('resps', 'filtered_resps', 'arguments'),

  map(row, path) {
    const task = /^samples_(.+?)(_\d{4}-\d\d-\d\dT.*|\.jsonl.*)$/.exec(basename(path))?.[1];
    // A request is its context, then either a continuation to weigh or the settings for generating.
    const requests = Object.values(Object(row.get('arguments'))).map((request) => Object.values(Object(request)));
    const continuations = requests.flatMap(([, next]) => (typeof next === 'string' ? [next.trim()] : []));
    const isChoice = new Set(continuations).size > 1;
    const target = row.get('target');
    const chosen = isChoice && /^\d+$/.test(String(target)) && continuations[Number(target)];
    const lettered = continuations.every((text) => /^\(?[A-Z]\)?$/.test(text));
    const metrics = [...METRICS, ...arrayOf(row.get('metrics')).map(String)].filter((name) => row.has(name));
    const folder = basename(dirname(resolve(path)));
    return {
      id: row.get('doc_hash') ?? `${task ?? 'doc'}-${String(row.get('doc_id'))}`,
      // Each model's chat template words the same document in its own way.
      reworded: true,
      prompt: [requests[0]?.[0]].flat()[0],
      choices: isChoice && !lettered ? continuations : undefined,
      reference: chosen ? String.fromCharCode(65 + Number(target)) : target,
      models: [row.get('model', 'model_name') ?? folder.replaceAll('__', '/'), folder],
      // Weighing continuations generates nothing, and an answer would be one letter.
      response: continuations.length > 0 ? 'A' : [row.get('resps')].flat(2)[0],
      quality: row.get(...metrics),
      scores: metrics.map((name) => [name, row.get(name)]),
      tags: task,
    };
  },
};
