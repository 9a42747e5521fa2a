// How each reasoning model can be asked to think less. Only levels below its own default are listed.

/** Request bodies, by the ending of the variant's name. */
export type LowerEfforts = Record<string, Record<string, unknown>>;

const LOW: LowerEfforts = { low: { reasoning_effort: 'low' } };
const EFFORT_NONE: LowerEfforts = { 'no-thinking': { reasoning_effort: 'none' } };
/** On vLLM and SGLang an effort of `low` would turn thinking on, and older servers know only this switch. */
const TEMPLATE_SWITCH: LowerEfforts = { 'no-thinking': { chat_template_kwargs: { enable_thinking: false } } };

/** Qwen3's Instruct, Thinking and Coder editions have no switch. */
const HYBRID_QWEN = /qwen3(\.\d)?[-:_](?!.*(instruct|thinking|coder|embed|rerank))/i;

/** A row with a provider holds only there. `self-hosted` is any server that is not a known provider's. */
const BY_NAME: [model: RegExp, efforts: LowerEfforts, provider?: string][] = [
  [/gpt-oss/i, LOW],
  [/(^|\/)gpt-5(-mini|-nano)?(-[\d-]+)?$/, { ...LOW, minimal: { reasoning_effort: 'minimal' } }],
  // GPT-5.1 to 5.4 do not reason unless they are asked to.
  [/(^|\/)(gpt-(5\.[5-9]|6)(?!.*(chat|pro))|(o1|o3|o3-mini|o4-mini)(-[\d-]+)?$)/, LOW],
  [/gemini-(2\.5-(pro|flash)(?!-lite)|3)/, LOW, 'gemini'],
  [/deepseek-v4/, { ...LOW, 'no-thinking': { thinking: { type: 'disabled' } } }, 'deepseek'],
  [HYBRID_QWEN, TEMPLATE_SWITCH, 'self-hosted'],
];

/** For a server that does not say which controls it takes. */
export function effortsByName(model: string, provider = 'self-hosted'): LowerEfforts | undefined {
  return BY_NAME.find(([name, , only = provider]) => only === provider && name.test(model))?.[1];
}

/** llama.cpp shows the chat template, to which it hands the controls. */
export function effortsInTemplate(template: string): LowerEfforts | undefined {
  if (template.includes('enable_thinking')) return TEMPLATE_SWITCH;
  return template.includes('reasoning_effort') ? LOW : undefined;
}

/** Ollama ignores the template's switch, and refuses an effort for a model that cannot think. */
export function effortsInOllama(model: string, capabilities: readonly unknown[]): LowerEfforts {
  if (!capabilities.includes('thinking')) return {};
  return /gpt-oss/i.test(model) ? LOW : EFFORT_NONE;
}
