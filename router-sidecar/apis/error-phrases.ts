// What servers say when the status code alone would mislead. The first row that matches decides. A refusal in any other
// words gets one more try, on another backend, so a row is needed only where that is not enough.

export type Meaning =
  /** The router's key is no good there, or its account cannot pay, or it lacks the model. Every request would fail. */
  | 'key'
  | 'account'
  | 'model'
  /** The prompt needs a larger window. */
  | 'overflow'
  /** The same, unless the caller itself asked for no tokens. */
  | 'noRoom'
  /** This backend will not take this request, though another may. */
  | 'declined'
  /** The request or the server's parser is at fault, though the status says that the server is broken. */
  | 'refused'
  /** No other backend should be asked to take it. */
  | 'rejected'
  /** A kept connection had been closed by the other side. */
  | 'stale';

type Row = [meaning: Meaning, phrase: RegExp, source: string];

const EXCESS = /exceed|overflow|too (long|large|many)|(longer|greater|larger|more) than|beyond|maximum|range of/.source;

/** An overflow is worded in endless ways, but names what was measured and, close before or after, that it was too much. */
const excessOf = ({ source }: RegExp): RegExp =>
  new RegExp(`(${EXCESS}).{0,60}(${source})|(${source}).{0,60}(${EXCESS})`, 'i');

/** These hold whatever the status code. */
// prettier-ignore
const EXACT: Row[] = [
  ['stale', /before headers\. reset reason: connection termination/, "Envoy's own 503"],
  ['declined', /Request too large for .{0,200} per min/i, "OpenAI and Groq, as 429: the request is over a whole minute's allowance"],

  ['overflow', excessOf(/context.(length|window|size|limit)|model length/), 'Most servers'],
  ['overflow', /exceeds (the )?max_model_len/, 'vLLM 0.32, entrypoints/openai/responses/serving.py'],
  ['noRoom', /max_tokens must be at least 1, got 0\b/, 'vLLM 0.32, seen for a prompt that fills the window exactly'],
  ['overflow', /Input of \d+ tokens exceeds max_tokens/, 'vLLM 0.32, entrypoints/pooling/embed/io_processor.py'],
  ['overflow', /`inputs` (tokens \+ `max_new_tokens` must be|must have less than)/, 'TGI'],
  ['overflow', /prompt is too long/i, 'Anthropic'],
  ['overflow', /reduce the length of the messages/i, 'Groq; badlogic/pi-mono, overflow.ts'],

  // State that another backend made, which that one may still take.
  ['declined', /invalid_encrypted_content|encrypted content.{0,200}(not be verified|not supported)/i, 'OpenAI; openai/codex#8119'],
  ['declined', /Invalid .?(signature|data).? in .?(redacted_)?thinking|thinking.{0,20}signature/i, 'Anthropic; ding113/claude-code-hub#518'],
  ['declined', /thought.signature/i, 'Gemini; massgen/MassGen#624'],
  ['declined', /previous.response.not.found|(item|response|conversation|container) with id .{0,200} not found/i, "OpenAI's Responses, and vLLM's"],
  ['declined', /No tool (call|output) found for|provided without its required/i, "OpenAI's Responses; vercel/ai, convert-to-openai-responses-input.ts"],

  ['key', /API key (not valid|expired|not found)|API_KEY_INVALID/i, 'Gemini, as 400; google-gemini/gemini-cli#25198'],
  ['key', /(incorrect|invalid).api.key/i, "xAI, as 400; OpenAI's code"],
  ['account', /credit balance is too low/i, 'Anthropic, as 400'],
  ['account', /reached your specified (workspace )?API usage limits|out of extra usage/i, 'Anthropic, as 400; anthropics/claude-code#2127'],
  ['account', /billing.hard.limit|insufficient.(quota|credit|balance|funds)|(credit|spend|spending) (limit|cap)|(out of|no|all available) credits|(balance|credits?) .{0,20}(depleted|exhausted|insufficient)/i, 'OpenAI and others; NousResearch/hermes-agent, error_classifier.py'],
  ['account', /User location is not supported/i, 'Gemini, as 400; google-gemini/gemini-cli#24641'],

  ['declined', /requires --jinja|is not supported - hint|Unsupported param|too large to process/i, 'llama.cpp, at times as 500'],
  ['declined', /No endpoints (found that|available matching|found matching)/i, 'OpenRouter, as 404; xorbitsai/xagent#1575'],
  ['declined', /Your input was flagged/i, 'OpenRouter, as 403'],

  ['refused', /Failed to transform .{0,20} into a (grammar|regex)|Grammar error:|JSON schema conversion failed|Failed to parse (tool|messages)/, 'vLLM 0.32 and llama.cpp, at times as 500'],
  ['rejected', /content_filter|content_policy_violation/, "Azure's and OpenAI's filters, which failover must not get around"],
];

/** These are too loose for a server's own failure, such as "CUDA error: operation not supported". They refine a 4xx. */
// prettier-ignore
const LOOSE: Row[] = [
  ['model', /is not a valid model|invalid.model\b|model.not.found|no such model|unknown model/i, 'Several hosts, as 400; NousResearch/hermes-agent, error_classifier.py'],
  // Several models of one provider often lack the same thing, so these let a third backend be tried.
  ['declined', /unsupported|not (\w+ )?supported|n(o|')t (\w+ )?support\b/i, 'OpenAI, Anthropic, Groq, Ollama; xAI in BerriAI/litellm#14056'],
  ['declined', /unrecognized request argument|unknown.(parameter|field|name|variant)/i, 'OpenAI and Azure in nashsu/llm_wiki#336; Gemini, xAI'],
  ['declined', /max_?(\w{0,12}_?)tokens.{0,120}(less than|too large|above maximum|exceeds?|at most|<=)|maximum tokens .{0,30}exceeds/i, 'Groq in skapadia3214/groq-moa#8; Doubao in Gitlawb/openclaude#331; Bedrock'],
  ['overflow', excessOf(/\bcontext\b|token limit|(prompt|input|sequence) (length|token)/), 'Any server that says what was exceeded'],
  ['overflow', /(prompt|input|conversation)( is)? (too (long|large)|exceeds)|too many tokens/i, 'Any server that says what was too long'],
];

export function findPhrase(text: string, status: number): { meaning: Meaning; phrase: RegExp } | undefined {
  const matches = ([, phrase]: Row): boolean => phrase.test(text);
  const row = EXACT.find(matches) ?? (status === 400 || status === 422 ? LOOSE.find(matches) : undefined);
  return row && { meaning: row[0], phrase: row[1] };
}
