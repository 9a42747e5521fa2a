import { completeBackends, dataName } from '../../crds/complete-spec';
import { type Price, price as priceSchema } from '../../crds/schema/backend';
import { InputError } from '../../errors/input-error';
import type { Prices } from '../../predictors/training/dataset';
import { isObject } from '../../router-sidecar/apis/json/value';
import { parseDocuments } from '../input/parse-documents';
import { displayName } from '../input/read-bytes';
import { readWholeText } from '../input/read-text';
import { isAbsent, parseDollars, parseName } from './cells';
import { fieldNamed, simplify } from './fields';
import { litellmList, litellmPrice } from './litellm-prices';
import { atPlace } from './read-rows';
import { findHeader, tableRows } from './read-table';

const CACHE_PRICES = ['cachedInputPerMillionTokens', 'cacheWritePerMillionTokens', 'hourCacheWritePerMillionTokens'];

interface Entry {
  place: string;
  model: unknown;
  price: unknown;
}

/** From JSON or YAML keyed by model, a list or table with a `model` column, LLMBackends, or LiteLLM's list. */
export async function readPrices(path: string): Promise<Prices> {
  return parsePrices(await readWholeText(path), displayName(path));
}

export async function parsePrices(text: string, file: string): Promise<Prices> {
  const prices = new Map<string, Price>();
  for (const { place, model, price } of await entriesOf(text, file)) {
    atPlace(place, () => {
      const name = parseName(model, 'model');
      if (!name) throw new InputError('a price names no model');
      const parsed = atPlace(`"${name}"`, () => parsePrice(price));
      if (prices.has(name) && JSON.stringify(prices.get(name)) !== JSON.stringify(parsed)) {
        throw new InputError(`"${name}" has two different prices`);
      }
      prices.set(name, parsed);
    });
  }
  if (prices.size === 0) throw new InputError(`${file}: holds no prices`);
  return Object.fromEntries(prices);
}

async function entriesOf(text: string, file: string): Promise<Entry[]> {
  const listed = litellmList(text);
  if (listed) {
    const entries = [...listed].map(([model, entry]) => ({ place: file, model, price: litellmPrice(entry) }));
    return entries.filter(({ price }) => price);
  }
  const modelOf = (row: unknown): unknown =>
    Object.entries(isObject(row) ? row : {}).find(([name]) => fieldNamed(name) === 'model')?.[1];
  const header =
    !/^\s*[[{]/.test(text) && findHeader(text, (name) => !name.includes(':') && fieldNamed(name) === 'model');
  if (header) {
    const entries: Entry[] = [];
    for await (const { line, value } of tableRows(
      [text.split('\n').slice(header.skippedLines).join('\n')],
      header,
      file,
    )) {
      const row = Object.fromEntries(Object.entries(value).map(plainCell));
      if (hasTokenPrice(row)) entries.push({ place: `${file}: line ${line}`, model: modelOf(row), price: row });
    }
    return entries;
  }
  const documents = parseDocuments(text, file).flat();
  if (documents.some((document) => isObject(document) && typeof document.apiVersion === 'string')) {
    const { parseManifests } = await import('../manifests/parse-manifests.js');
    const backends = completeBackends(parseManifests([{ file, text }]).backends);
    return backends.map((backend) => ({ place: file, model: dataName(backend), price: backend.price }));
  }
  return documents.flatMap((document): Entry[] => {
    if (document === null) return [];
    if (!isObject(document)) throw new InputError(`${file}: expected an object of prices, or a "model" column`);
    if (typeof modelOf(document) === 'string') return [{ place: file, model: modelOf(document), price: document }];
    return Object.entries(document).map(([model, price]) => ({ place: file, model, price }));
  });
}

/** Without Markdown's marks, and with a unit such as that of `$3 / MTok` moved into the column's name. */
function plainCell([column, cell]: [string, string]): [string, string] {
  const text = cell.replace(/^\[(.*)\]\(\S*\)$/, '$1').replace(/^([*`]+)(.*?)[*`]+$/, '$2');
  const [, usd] = /^(.*\d) ?(?:\/|per) ?(?:1 ?M|MTok|M|million)(?: tokens)?$/i.exec(text) ?? [];
  return usd && fieldNamed(column) !== 'model' ? [`${column} per million`, usd] : [column, text];
}

/** A provider's table also lists models that are paid for by the image or the minute, with a dash for a token's price. */
function hasTokenPrice(row: Record<string, string>): boolean {
  const cells = Object.entries(row)
    .filter(([column]) => /input|prompt|output|completion/i.test(column) && !/cache|batch/i.test(column))
    .map(([, cell]) => cell);
  return cells.length === 0 || (cells.some(Boolean) && cells.every((cell) => cell === '' || !isAbsent(cell)));
}

/** The unit must be in the name: a bare `input` could be for a token, a thousand or a million. */
function parsePrice(price: unknown): Price {
  if (isObject(price) && (price.longPrompts || price.serviceTiers)) {
    const { data, error } = priceSchema.strip().safeParse(price);
    if (error) throw new InputError(`${error.issues[0].path.join('.')}: ${error.issues[0].message}`);
    return data;
  }
  const stated = Object.entries(isObject(price) ? price : {});
  const dollars = (name: keyof Price, side: RegExp): number => {
    const entry = stated.find(
      ([key]) => side.test(simplify(key)) && /million|1m|mtok/.test(simplify(key)) && !/cache|batch/i.test(key),
    );
    if (!entry) throw new InputError(`${name} is missing`);
    return parseDollars(entry[1], name);
  };
  const ofCache = CACHE_PRICES.flatMap((name) =>
    stated
      .filter(([key, usd]) => simplify(key) === simplify(name) && !isAbsent(usd))
      .map(([, usd]) => [name, parseDollars(usd, name)]),
  );
  return (
    litellmPrice(Object.fromEntries(stated)) ?? {
      inputPerMillionTokens: dollars('inputPerMillionTokens', /input|prompt/),
      ...Object.fromEntries(ofCache),
      outputPerMillionTokens: dollars('outputPerMillionTokens', /output|completion/),
    }
  );
}
