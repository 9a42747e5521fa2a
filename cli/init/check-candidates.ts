import { messageOf } from '../../errors/input-error';
import type { Card } from './ask-server';
import type { Candidate, Note } from './candidate';
import { UrlServer } from './url-server';

/** Asks the servers that a config names. One that does not answer is kept, as it may be in reach only of the router. */
export async function checkCandidates(candidates: Candidate[], note: Note): Promise<void> {
  const listings = new Map<string, { server: UrlServer; cards: Promise<Card[]> }>();
  const check = async (candidate: Candidate): Promise<string | undefined> => {
    const { spec, key } = candidate;
    const { url = '', model } = spec;
    if (key && !key.value) return `${url} was not asked about ${model}, as ${key.variable} is not set`;
    const id = JSON.stringify([url, key?.value]);
    const fresh = new UrlServer(url, key?.value);
    const listing = listings.get(id) ?? { server: fresh, cards: fresh.models() };
    listings.set(id, listing);
    try {
      const card = (await listing.cards).find((one) =>
        [model, `${model}:latest`, `models/${model}`].includes(one.model),
      );
      spec.url = listing.server.url;
      if (!card) return `${url} does not list ${model}, which is kept all the same`;
      const { contextWindow, baseModel, lowerEfforts } = await listing.server.complete(card, note);
      Object.assign(candidate, { baseModel, lowerEfforts });
      // A config's window is often the model's largest, and the server's is the one that holds.
      if (contextWindow) spec.contextWindow = Math.min(spec.contextWindow ?? Infinity, contextWindow);
      spec.engine ??= card.engine;
      spec.price ??= card.price;
      return undefined;
    } catch (error) {
      return `${url} could not be asked about ${model}, which is kept all the same: ${messageOf(error)}`;
    }
  };
  for (const message of await Promise.all(candidates.map(check))) if (message) note(message);
}
