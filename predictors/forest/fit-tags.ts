// The domains by which MixLLM's embeddings are enhanced.

import { InputError } from '../../errors/input-error';
import { boundedText } from '../encoders/bounded-text';
import type { Question } from '../helper-llm';
import { kMeans, nearestCentre } from '../numerics/k-means';
import { shuffled } from '../numerics/random';
import { askEach } from '../papers/fitting/ask-each';
import type { Sample } from '../papers/fitting/method';
import { choiceSetting } from '../training/settings';
import type { TrainingOptions } from '../training/trainer';

/**
 * Bounds on time and on calls to the LLM, set by judgement: the loss compares every pair of domains, and 16 is about
 * the number of subjects in MMLU-Pro.
 */
const MAX_DOMAINS = 64;
const CLUSTERS = 16;
const MAX_ASKED = 1000;

const domainQuestion = ({ prompt }: Sample): Question<string> => ({
  request: {
    messages: [
      { role: 'system', content: 'Name the broad domain of the request in one word, such as law, math or code.' },
      { role: 'user', content: boundedText(prompt, 1500, 500) },
    ],
    max_tokens: 8,
  },
  // What was cut off may be the first words of a thought.
  read: ({ text, cutOff }) => (cutOff ? undefined : text.toLowerCase().match(/\p{L}+/u)?.[0]),
});

/** The rows of each of the largest domains. A domain needs two rows, and enhancement needs two domains. */
export async function domainsOf(rows: Sample[], options: TrainingOptions): Promise<Sample[][]> {
  const named = choiceSetting(options, 'tags', ['data', 'llm', 'clusters', 'none']);
  if (named === 'none') return [];
  const tagged = groupedBy(rows, (row) => row.tags[0]);
  const source = named ?? (options.askLlm ? 'llm' : tagged.length > 1 ? 'data' : 'clusters');
  if (source === 'data') {
    if (tagged.length < 2) throw new InputError('tags=data needs two or more tags, each first in two or more rows');
    return tagged;
  }
  const sample = shuffled(rows, options.random).slice(0, MAX_ASKED);
  if (source === 'llm') {
    const tags = await askEach('tags', sample.map(domainQuestion), options);
    return groupedBy(sample, (_, at) => tags[at]);
  }
  const centres = kMeans(
    sample.map((row) => row.embedding),
    CLUSTERS,
    options.random,
  );
  return groupedBy(rows, (row) => nearestCentre(row.embedding, centres));
}

function groupedBy(rows: Sample[], tagOf: (row: Sample, at: number) => string | number | undefined): Sample[][] {
  const groups = new Map<string | number, Sample[]>();
  rows.forEach((row, at) => {
    const tag = tagOf(row, at);
    if (tag === undefined) return;
    if (!groups.get(tag)?.push(row)) groups.set(tag, [row]);
  });
  const shared = [...groups.values()].filter((group) => group.length > 1);
  return shared.sort((a, b) => b.length - a.length).slice(0, MAX_DOMAINS);
}
