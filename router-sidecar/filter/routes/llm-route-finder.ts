// Asks a router LLM, in the layout that Arch-Router was trained on: tagged routes and conversation in, JSON out.
import { boundedText } from '../../../predictors/encoders/bounded-text';
import { HelperLlm } from '../../../predictors/helper-llm';
import type { AskBackend } from '../../../predictors/predictor';
import { userWords } from '../../../predictors/routed-text';
import type { Turn } from '../../values/request';
import type { FindRoute, Route } from './route-table';

// The values below are set by judgement; no measurement of them is recorded.
/** In characters: about 2,000 tokens of conversation. */
const CONVERSATION_LIMIT = 8000;
const TURN_OVERHEAD = 32;
const REPLY_LIMIT = 2000;
const DEADLINE_MS = 5000;

export function llmRouteFinder(rules: Route[], backend: string, ask: AskBackend): FindRoute {
  const routes = quoted(
    rules.map(({ name, description, domain }) => ({ name, description, ...(domain && { domain }) })),
  );
  const llm = new HelperLlm((body) => ask(backend, body));
  return async (turns) => {
    const content = [
      'Choose the route for a conversation.',
      `<routes>\n${routes}\n</routes>`,
      `<conversation>\n${quoted(recentTurns(turns))}\n</conversation>`,
      "Pick the route whose description fits the user's latest intent, reading earlier turns for context. " +
        'A route with a domain is an action within that domain: if the action is unclear, name the domain. ' +
        'If no route fits, the name is "other". Reply with nothing but {"route": "NAME"}.',
    ].join('\n\n');
    const request = { messages: [{ role: 'user', content }], max_tokens: 64 };
    const found = await llm.askInTime({ request, read: ({ text }) => routeNamedIn(text, rules) }, DEADLINE_MS);
    if (!found) throw new Error('the router LLM named no known route');
    return found.route;
  };
}

/** No message can close the tag around it. */
const quoted = (value: unknown): string => JSON.stringify(value).replaceAll('</', '<\\/');

/** The whole conversation, or as much of its end as fits. System prompts and tool results are not the user's intent. */
function recentTurns(turns: Turn[]): { role: string; content: string }[] {
  const kept = [];
  let room = CONVERSATION_LIMIT;
  for (let at = turns.length - 1; at >= 0; at--) {
    const { role } = turns[at];
    const text = role === 'user' ? userWords(turns[at].text) : turns[at].text;
    if ((role !== 'user' && role !== 'assistant') || !text) continue;
    const content = role === 'user' ? boundedText(text, 2000, 1000) : boundedText(text, 400, 200);
    if ((room -= content.length + TURN_OVERHEAD) < 0) break;
    kept.push({ role, content });
  }
  return kept.reverse();
}

/** Accepts either kind of quote, text around the JSON, or a bare name. Undefined when the reply names nothing known. */
function routeNamedIn(reply: string, rules: Route[]): { route?: string } | undefined {
  const text = reply.slice(-REPLY_LIMIT);
  const named =
    [...text.matchAll(/route["']?\s*:\s*["']([\w.-]+)["']/gi)].at(-1) ?? /^["'`]?([\w.-]+)["'`]?$/.exec(text);
  const name = named?.[1] ?? '';
  const route =
    rules.find((rule) => rule.name === name) ?? rules.find((rule) => rule.name.toLowerCase() === name.toLowerCase());
  return route || name.toLowerCase() === 'other' ? { route: route?.name } : undefined;
}
