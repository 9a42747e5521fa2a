import { InputError, messageOf } from '../../errors/input-error';
import { candidateAt, type Card } from './ask-server';
import type { Candidate, KeySource } from './candidate';
import { chooseModels, type Setting } from './choose-models';
import { providerAt } from './providers';
import { baseUrlOf, Refused, UrlServer } from './url-server';

/** Each of `keyFlags` is `[URL=]VARIABLE`. */
export async function fromUrls(given: string[], keyFlags: string[], setting: Setting): Promise<Candidate[]> {
  const urls = [...new Set(given.map((url) => baseUrlOf(url, setting.note)))];
  const variables = keyVariables(urls, keyFlags);
  const candidates: Candidate[] = [];
  for (const url of urls) {
    const [provider, { keyVariable: usual = undefined } = {}] = providerAt(url) ?? [];
    const variable = variables.get(url) ?? (usual && process.env[usual] ? usual : undefined);
    const { server, cards, key } = await reach(url, variable ? keyIn(variable) : undefined, setting);
    for (const card of await chooseModels(url, cards, setting)) {
      const address = { url: server.url, ...(provider && { engine: 'external' as const }) };
      candidates.push({
        ...candidateAt(address, await server.complete(card, setting.note)),
        // Some providers list their models for anyone.
        key: key ?? (usual ? { variable: usual } : undefined),
        listedAs: provider ? [`${provider}/${card.model}`] : [],
      });
    }
  }
  return candidates;
}

async function reach(
  url: string,
  key: KeySource | undefined,
  setting: Setting,
): Promise<{ server: UrlServer; cards: Card[]; key?: KeySource }> {
  const server = new UrlServer(url, key?.value);
  try {
    return { server, key, cards: await server.models() };
  } catch (error) {
    if (!(error instanceof Refused && error.wantsKey)) {
      throw new InputError(`${url}: cannot list its models: ${messageOf(error)}`);
    }
    if (key) throw new InputError(`${url}: it refuses the key in ${key.variable}`);
    if (!setting.ask) throw new InputError(`${url} needs a key: name its variable, as in --key-env ${url}=MY_API_KEY`);
    return reach(url, await setting.ask(`${url} needs a key. Which environment variable holds it?`, keyIn), setting);
  }
}

function keyIn(variable: string): KeySource {
  const value = Object.hasOwn(process.env, variable) && process.env[variable]?.trim();
  if (value) return { variable, value };
  // What was given may be the key itself.
  const shown = /^[A-Z][A-Z_]*\d{0,2}[A-Z_]*$/.test(variable) ? variable : 'that';
  throw new InputError(`${shown} is not an environment variable that is set: give the key's variable, not the key`);
}

/** A key goes only to the server that it was given for. */
function keyVariables(urls: string[], flags: string[]): Map<string, string> {
  const pairs = flags.flatMap((flag) => {
    const split = flag.lastIndexOf('=');
    if (split < 0 && urls.length > 1) throw new InputError('with several servers, --key-env takes URL=VARIABLE');
    const named = split < 0 ? urls[0] : baseUrlOf(flag.slice(0, split), () => {});
    const matching = urls.filter((url) => `${url}/`.startsWith(`${named}/`) || `${url}/v1` === named);
    if (matching.length === 0) throw new InputError(`--key-env names ${named}, which is not among the servers`);
    return matching.map((url) => [url, flag.slice(split + 1)] as const);
  });
  return new Map(pairs);
}
