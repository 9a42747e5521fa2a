import type { Example, ModelOutcome } from '../../predictors/training/dataset';
import { parseObject } from '../../router-sidecar/apis/json/value';
import type { RequestBody, SimulatedModelOptions } from './options';

export interface Answer {
  serial: number;
  model: string;
  quality: number;
  inputTokens: number;
  /** One piece of text for each output token. */
  tokens: string[];
  /** Whether the caller's limit cut it short. */
  truncated: boolean;
}

export const DEFAULT_MODEL = 'simulated';
export const DEFAULT_OUTPUT_TOKENS = 16;
const CHARACTERS_PER_TOKEN = 4;
const FILLER = [' this', ' answer', ' is', ' simulated'];
const QUALITY = /\[quality=([0-9.e-]+)\]/;
const indexes = new WeakMap<Example[], Map<string, Example>>();
let serial = 0;

/** The quality that a simulated answer states in its first token. */
export function qualityOf(text: string | null | undefined): number {
  const match = QUALITY.exec(text ?? '');
  if (!match) throw new Error('the text is not a simulated answer: it states no quality');
  return Number(match[1]);
}

/** Shown simulated answers side by side, it is a perfect judge of them. Those of one quality share a group. */
function verdictOn(prompt: string): { text: string } | undefined {
  const { answers } = (prompt.startsWith('{') && parseObject(prompt)) || {};
  if (!Array.isArray(answers) || !answers.some((answer) => QUALITY.test(answer?.text))) return undefined;
  const verdictOf = (text: string): object =>
    QUALITY.test(text)
      ? { group: `quality ${qualityOf(text)}`, grade: 10 * qualityOf(text) }
      : { group: 'none', grade: 0 };
  return { text: JSON.stringify(Object.fromEntries(answers.map((answer) => [answer?.id, verdictOf(answer?.text)]))) };
}

export function composeAnswer(body: RequestBody, options: SimulatedModelOptions): Answer {
  const model = options.model ?? DEFAULT_MODEL;
  const input = body.messages ?? body.input ?? body.prompt;
  const prompt = lastUserText(input);
  const behaviour = {
    ...recorded(options.examples, prompt, model),
    ...verdictOn(prompt),
    ...options.behave?.(prompt, body),
  };
  const quality = behaviour.quality ?? options.quality ?? 1;
  const words = behaviour.text?.match(/\s*\S+\s*/g) ?? (behaviour.text === undefined ? undefined : []);
  const length =
    words?.length ?? Math.max(1, Math.round(behaviour.outputTokens ?? options.outputTokens ?? DEFAULT_OUTPUT_TOKENS));
  const tokens: string[] = [];
  const kept = Math.min(length, outputLimit(body) ?? Infinity);
  for (let at = 0; at < kept; at++) {
    tokens.push(words?.[at] ?? (at === 0 ? `[quality=${quality}]` : FILLER[(at - 1) % FILLER.length]));
  }
  const inputTokens = behaviour.inputTokens ?? countTokens(textOf([body.system, body.instructions, input]));
  return { serial: ++serial, model, quality, inputTokens, tokens, truncated: kept < length };
}

export function outputLimit(body: RequestBody): number | undefined {
  const limit = body.max_completion_tokens ?? body.max_tokens ?? body.max_output_tokens;
  return typeof limit === 'number' ? limit : undefined;
}

export function countTokens(text: string): number {
  return Math.max(1, Math.ceil(text.length / CHARACTERS_PER_TOKEN));
}

/** The text in a string, a message, a content part or a list of these. */
export function textOf(value: unknown): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return value.map(textOf).join('');
  if (typeof value !== 'object' || value === null) return '';
  const { content, text } = value as RequestBody;
  return textOf(content ?? text);
}

function lastUserText(input: unknown): string {
  return textOf(Array.isArray(input) ? (input.findLast((message) => message?.role === 'user') ?? input) : input);
}

function recorded(examples: Example[] | undefined, prompt: string, model: string): ModelOutcome | undefined {
  if (!examples) return undefined;
  if (!indexes.has(examples)) indexes.set(examples, new Map(examples.map((example) => [example.prompt, example])));
  const outcomes = indexes.get(examples)?.get(prompt)?.outcomes;
  return outcomes && Object.hasOwn(outcomes, model) ? outcomes[model] : undefined;
}
