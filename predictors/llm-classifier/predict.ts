import * as z from 'zod';
import { codec as encoderClassifier, logOdds, tierScorer } from '../encoder-classifier/predict';
import { InputError } from '../../errors/input-error';
import { boundedText } from '../encoders/bounded-text';
import { HelperLlm, type Question } from '../helper-llm';
import { storedArray } from '../model-file/predictor-codec';
import { paperCodec } from '../papers/paper-codec';

const LABELS = ['A', 'B', 'C'];
const INSTRUCTIONS = [
  'A large language model and a small one will each answer the request that follows. Do not answer it yourself.',
  'Predict the result, with one letter:',
  'A: the large model gives the better answer.',
  'B: the answers are equally good.',
  'C: the small model gives the better answer.',
].join('\n');

/** Routing must not wait long for its own classifier. A judgement of what one token may take. */
export const CLASSIFIER_DEADLINE_MS = 2000;

const candidates = z.array(z.object({ token: z.string(), logprob: z.number().max(1e-3) }));
const firstToken = z.tuple([z.object({ top_logprobs: candidates })], z.unknown());
const replySchema = z.object({
  choices: z.tuple([z.object({ logprobs: z.object({ content: firstToken }) })], z.unknown()),
});

/** Below this, the model was about to write something other than a label, such as the start of a thought. */
const LEAST_LABEL_CHANCE = 0.1;
/** How sure a bare label is taken to be, until `train --llm` calibrates it. A judgement. */
const LABEL_CHANCE = 0.8;

/** Its answer is the chance that the large model wins. */
export function winQuestion(prompt: string): Question<number> {
  const messages = [
    { role: 'system', content: INSTRUCTIONS },
    { role: 'user', content: boundedText(prompt, 3000, 1000) },
  ];
  return {
    request: { messages, max_tokens: 1, logprobs: true, top_logprobs: 10 },
    read({ text, whole, hasThought }) {
      if (!hasThought) return winChanceOf(whole);
      const label = /^\W*(?:answer\W*)?([ABC])(?! ?\w)/i.exec(text)?.[1].toUpperCase();
      return label === undefined ? undefined : label === LABELS[0] ? LABEL_CHANCE : 1 - LABEL_CHANCE;
    },
  };
}

/** The softmax over the label tokens, at the label for a win. Undefined when the reply shows no label. */
export function winChanceOf(reply: unknown): number | undefined {
  const parsed = replySchema.safeParse(reply);
  if (!parsed.success) return undefined;
  let win = 0;
  let total = 0;
  for (const { token, logprob } of parsed.data.choices[0].logprobs.content[0].top_logprobs) {
    const label = LABELS.indexOf(token.trim());
    if (label >= 0) total += Math.exp(logprob);
    if (label === 0) win += Math.exp(logprob);
  }
  return total >= LEAST_LABEL_CHANCE ? win / total : undefined;
}

/** RouteLLM's causal LLM router. The encoder classifier answers when the LLM does not, and in offline commands. */
export const codec = paperCodec({
  restore: encoderClassifier.method.restore,
  remote(stored, models, { ask, classifierBackend }) {
    const [slope, intercept] = storedArray(stored, 'llmCalibration', Float64Array, 2);
    if (!ask) return undefined;
    if (!classifierBackend) throw new InputError('the model is an llm-classifier: set predictor.classifierBackend');
    const scoresOf = tierScorer(stored, models);
    const llm = new HelperLlm((body) => ask(classifierBackend, body));
    return async (text) => {
      const chance = await llm.askInTime(winQuestion(text), CLASSIFIER_DEADLINE_MS);
      return chance === undefined ? undefined : scoresOf(slope * logOdds(chance) + intercept);
    };
  },
});
