// LiteLLM's providers that speak chat completions, by the prefix of their models. The rest, such as Bedrock and Vertex AI,
// sign their requests or have an API of their own.

export interface Provider {
  /** A hosted provider's base URL, and the variable in which LiteLLM looks for its key. */
  url?: string;
  keyVariable?: string;
  /** What LiteLLM's `api_base` lacks, for a provider whose own API is at the root. */
  basePath?: string;
  /** Where LiteLLM looks, in order, when that is not just `PREFIX_API_BASE` and the one key variable. */
  baseVariables?: string[];
  keyVariables?: string[];
  /** The names of its own models, if its prefix is also used for other servers that speak its API. */
  ownModels?: RegExp;
}

const hosted = (url: string, keyVariable: string): Provider => ({ url, keyVariable });
const OLLAMA: Provider = {
  url: 'http://localhost:11434/v1',
  basePath: '/v1',
  baseVariables: ['OLLAMA_API_BASE'],
  keyVariables: ['OLLAMA_API_KEY'],
};
const OPENAI_BASES = ['OPENAI_BASE_URL', 'OPENAI_API_BASE'];

export const PROVIDERS = new Map<string, Provider>(
  Object.entries({
    openai: {
      ...hosted('https://api.openai.com/v1', 'OPENAI_API_KEY'),
      baseVariables: OPENAI_BASES,
      ownModels: /^(ft:)?(gpt-(?!oss)|chatgpt-|chat-latest|codex-|o\d(-|$))/,
    },
    anthropic: {
      ...hosted('https://api.anthropic.com/v1', 'ANTHROPIC_API_KEY'),
      basePath: '/v1',
      baseVariables: ['ANTHROPIC_API_BASE', 'ANTHROPIC_BASE_URL'],
      ownModels: /^claude-[^@:]*$/,
    },
    azure: {
      keyVariable: 'AZURE_API_KEY',
      keyVariables: ['AZURE_OPENAI_API_KEY', 'AZURE_API_KEY'],
      basePath: '/openai/v1',
    },
    gemini: {
      ...hosted('https://generativelanguage.googleapis.com/v1beta/openai', 'GEMINI_API_KEY'),
      basePath: '/v1beta/openai',
      keyVariables: ['GOOGLE_API_KEY', 'GEMINI_API_KEY'],
    },
    cerebras: hosted('https://api.cerebras.ai/v1', 'CEREBRAS_API_KEY'),
    deepinfra: hosted('https://api.deepinfra.com/v1/openai', 'DEEPINFRA_API_KEY'),
    deepseek: hosted('https://api.deepseek.com/v1', 'DEEPSEEK_API_KEY'),
    fireworks_ai: {
      ...hosted('https://api.fireworks.ai/inference/v1', 'FIREWORKS_AI_API_KEY'),
      baseVariables: ['FIREWORKS_API_BASE'],
      keyVariables: ['FIREWORKS_API_KEY', 'FIREWORKS_AI_API_KEY', 'FIREWORKSAI_API_KEY', 'FIREWORKS_AI_TOKEN'],
    },
    groq: hosted('https://api.groq.com/openai/v1', 'GROQ_API_KEY'),
    mistral: hosted('https://api.mistral.ai/v1', 'MISTRAL_API_KEY'),
    nvidia_nim: hosted('https://integrate.api.nvidia.com/v1', 'NVIDIA_NIM_API_KEY'),
    openrouter: hosted('https://openrouter.ai/api/v1', 'OPENROUTER_API_KEY'),
    sambanova: hosted('https://api.sambanova.ai/v1', 'SAMBANOVA_API_KEY'),
    together_ai: {
      ...hosted('https://api.together.xyz/v1', 'TOGETHERAI_API_KEY'),
      keyVariables: ['TOGETHER_API_KEY', 'TOGETHER_AI_API_KEY', 'TOGETHERAI_API_KEY'],
    },
    xai: hosted('https://api.x.ai/v1', 'XAI_API_KEY'),
    ollama: OLLAMA,
    ollama_chat: OLLAMA,
    hosted_vllm: {},
    litellm_proxy: {},
    llamafile: {},
    lm_studio: {},
    openai_like: {},
    custom_openai: { baseVariables: OPENAI_BASES },
  }),
);

/** The hosted provider at this URL. */
export function providerAt(url: string): [name: string, Provider] | undefined {
  const { host } = new URL(url);
  return [...PROVIDERS].find(([, known]) => known.keyVariable && known.url && new URL(known.url).host === host);
}
