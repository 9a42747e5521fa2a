// Finds the policy that reaches a goal, by serving the rows under one setting after another.
import { pathToFileURL } from 'node:url';
import { dump } from 'js-yaml';
import { objectiveOf, type Preset } from '../../crds/presets';
import { API_VERSION, type LLMBackend } from '../../crds/resources';
import { parseBackend, parsePolicy } from '../../crds/validate';
import { DIALS, type ObjectiveName, type Setting } from './dials';
import type { EvaluationSet, Progress } from './evaluation-set';
import type { Point } from './metrics';
import { pointOf } from './outcome-table';
import { Replay } from './replay';
import { bestTrial, type Goal, meets, searchDial } from './search-dial';

const DAY_MS = 86_400_000;
/** Only a budget depends on how fast requests come, so other objectives are replayed at a pace that is quick to run. */
const QUICK_GAP_MS = 100;

export interface PolicyOptions {
  modelPath: string;
  preset?: Preset;
  /** By default, the preset's own. */
  objective?: ObjectiveName;
  /** The user's LLMBackend for a model, if it is known. */
  backendNames: Map<string, string>;
  classifierBackend?: string;
  requestsPerDay: number;
  seed: number;
}

export interface Trial extends Point {
  setting: Setting;
  choices: Int32Array;
}

export interface Proposal {
  objective: ObjectiveName;
  reached: boolean;
  chosen: Trial;
  trials: Trial[];
  yaml: string;
}

export async function proposePolicy(
  set: EvaluationSet,
  goal: Goal,
  options: PolicyOptions,
  progress: Progress,
): Promise<Proposal> {
  const { preset, requestsPerDay, seed } = options;
  const objective = options.objective ?? (Object.keys(objectiveOf({ preset }))[0] as ObjectiveName);
  const backends = backendsOf(set, options.backendNames);
  const [strong, weak] = [set.scorer.best, set.scorer.weak].map((model) => backends[model].metadata.name);
  const context = { singles: set.scorer.score().singles, strong, weak, requestsPerDay };
  const replay = new Replay(set, backends);
  const tried = new Map<string, Trial>();

  const attempt = async (position: number): Promise<Trial> => {
    const setting = DIALS[objective](position, context);
    const key = JSON.stringify(setting);
    const traffic = { seed, gapMs: setting.budget ? DAY_MS / requestsPerDay : QUICK_GAP_MS };
    const choices =
      tried.get(key)?.choices ?? (await replay.choices(parsePolicy(manifestOf(setting, options)), traffic));
    const trial = { ...pointOf(set.measured, choices), setting, choices };
    tried.set(key, trial);
    return trial;
  };
  const chosen = bestTrial(
    goal,
    await searchDial(goal, attempt, (done, total) => progress(`trying ${objective}`, done, total)),
  );
  const yaml = dump(manifestOf(chosen.setting, options), { lineWidth: -1 });
  return { objective, reached: meets(goal, chosen), chosen, trials: [...tried.values()], yaml };
}

function manifestOf(setting: Setting, { preset, modelPath, classifierBackend }: PolicyOptions): object {
  const predictor = { model: { url: pathToFileURL(modelPath).href }, ...(classifierBackend && { classifierBackend }) };
  return {
    apiVersion: API_VERSION,
    kind: 'RoutingPolicy',
    metadata: { name: 'chat' },
    spec: { backendSelector: {}, ...(preset && { preset }), predictor, ...setting },
  };
}

/** One for each model, under the user's name for it, or else under the model's own made fit for Kubernetes. */
function backendsOf({ prices }: EvaluationSet, known: Map<string, string>): LLMBackend[] {
  const taken = new Set(known.values());
  return Object.entries(prices).map(([model, price], index) => {
    const words = model.toLowerCase().match(/[a-z0-9]+/g) ?? ['model'];
    const plain = words.join('-').slice(-56).replace(/^-/, '');
    const name = known.get(model) ?? (taken.has(plain) ? `${plain}-${index}` : plain);
    taken.add(name);
    return parseBackend({ metadata: { name }, spec: { model, price, url: 'http://replayed.invalid' } });
  });
}
