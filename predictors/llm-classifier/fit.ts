import { fitWinClassifier, prepareTiers, strongTier, TIER_SETTING, tierResults } from '../encoder-classifier/fit';
import { logOdds } from '../encoder-classifier/predict';
import { fitLogistic } from '../numerics/linear-models';
import { shuffled } from '../numerics/random';
import { askEach } from '../papers/fitting/ask-each';
import type { Data } from '../papers/fitting/method';
import { paperTrainer } from '../papers/fitting/paper-trainer';
import type { TrainingOptions } from '../training/trainer';
import { codec, winQuestion } from './predict';

/** A judgement: each row is a paid call, and only a slope and an intercept are fitted. */
const MAX_ASKED = 400;

/** The slope and intercept that turn the LLM's log-odds into those of a measured win. */
async function calibrateLlm(data: Data, options: TrainingOptions): Promise<Float64Array> {
  const results = shuffled(tierResults(data, strongTier(data, options)), options.random).slice(0, MAX_ASKED);
  const chances = await askEach(
    'labels',
    results.map(({ row }) => winQuestion(row.prompt)),
    options,
  );
  const inputs = chances.flatMap((chance) => (chance === undefined ? [] : [Float64Array.of(logOdds(chance))]));
  const wins = results.filter((_, at) => chances[at] !== undefined).map(({ labels }) => labels[0]);
  return fitLogistic(inputs, wins, 1);
}

export const trainer = paperTrainer(codec, {
  settings: TIER_SETTING,
  prepare: async (data, options) => ({
    ...prepareTiers(data, options),
    llmCalibration: options.askLlm ? await calibrateLlm(data, options) : Float64Array.of(1, 0),
  }),
  fit: fitWinClassifier,
});
