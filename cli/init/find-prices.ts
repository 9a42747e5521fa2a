import type { Price } from '../../crds/schema/backend';
import { InputError } from '../../errors/input-error';
import { countOf } from '../../router-sidecar/apis/json/value';
import { parseDollars } from '../datasets/cells';
import { litellmList } from '../datasets/litellm-prices';
import { parsePrices } from '../datasets/read-prices';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import { type Candidate, namesOf } from './candidate';
import type { Ask } from './questions';

export interface PriceFlags {
  /** A file. */
  prices?: string;
  /** Each is `MODEL=INPUT[,OUTPUT]`. */
  price?: string[];
}

/** Gives each candidate a price: from a flag, its own source, the list, or the user. A variant may use its parent's. */
export async function findPrices(candidates: Candidate[], flags: PriceFlags, ask?: Ask): Promise<void> {
  if (flags.prices) await fromList(candidates, flags.prices);
  for (const flag of flags.price ?? []) {
    const split = flag.lastIndexOf('=');
    const named = candidates.filter((candidate) => namesOf(candidate).includes(flag.slice(0, Math.max(0, split))));
    if (named.length === 0) {
      const models = candidates.map(({ spec }) => spec.model).join(', ');
      throw new InputError(`--price ${flag}: it must be MODEL=INPUT,OUTPUT, for one of ${models}`);
    }
    for (const { spec } of named) spec.price = parsePrice(flag.slice(split + 1));
  }

  const unpriced = [
    ...new Set(candidates.filter(({ spec, parent }) => !spec.price && !parent).map(({ spec }) => spec.model)),
  ];
  if (unpriced.length === 0) return;
  const advice = 'For your own GPUs, divide their cost by their throughput; only the ratios steer routing.';
  if (!ask) {
    throw new InputError(
      `no price is known for ${unpriced.join(', ')}. Give LiteLLM's price list with --prices, or US dollars for a ` +
        `million input and output tokens, as in --price ${unpriced[0]}=0.15,0.60. ${advice}`,
    );
  }
  console.error(`Prices are US dollars for a million tokens. ${advice}`);
  for (const model of unpriced) {
    const price = await ask(`Input and output price of ${model}, as in 0.15,0.60:`, parsePrice);
    for (const { spec } of candidates) if (spec.model === model) spec.price ??= price;
  }
}

async function fromList(candidates: Candidate[], path: string): Promise<void> {
  const text = await readWholeText(path);
  const prices = new Map(Object.entries(await parsePrices(text, displayName(path))));
  const spellings = new Map([...prices.keys()].map((name) => [name.toLowerCase(), name]));
  const facts = litellmList(text);
  for (const { spec, listedAs = [] } of candidates) {
    const name = [...listedAs, spec.model]
      .map((one) => (prices.has(one) ? one : spellings.get(one.toLowerCase())))
      .find(Boolean);
    if (name === undefined) continue;
    spec.price ??= prices.get(name);
    spec.contextWindow ??= countOf(facts?.get(name)?.max_input_tokens) || undefined;
  }
}

function parsePrice(text: string): Price {
  const parts = text.split(/\s*[,/]\s*|\s+/);
  // "0,15" is one price with a decimal comma far more often than a free input and a dear output.
  if (parts.length > 2 || /^0,\d+$/.test(text))
    throw new InputError('a price is one or two numbers, with decimal points, as in 0.15,0.60');
  const [input, output = input] = parts.map((part) => parseDollars(part, 'the price'));
  return { inputPerMillionTokens: input, outputPerMillionTokens: output };
}
