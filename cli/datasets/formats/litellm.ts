// LiteLLM's spend logs, and the standard payload that its callbacks write to S3, GCS and the like.
import { isObject } from '../../../router-sidecar/apis/json/value';
import { parseTags } from '../cells';
import { embedded } from '../embedded';
import { answerText, type Format } from './format';

export const litellm: Format = {
  recognises: (row) => row.has('call_type', 'proxy_server_request') || (row.has('request_id') && row.has('spend')),

  map(row) {
    if (!/completion|responses|messages|^$/.test(String(row.get('call_type') ?? ''))) return 'are not completions';
    const body = embedded(row.get('proxy_server_request.body', 'proxy_server_request'));
    const messages = row.get('messages');
    const asked = isObject(body) && (body.messages ?? body.input ?? body.prompt) ? { request: body } : { messages };
    if (JSON.stringify(asked).includes('redacted-by-litellm')) return 'have a redacted prompt';
    return {
      id: undefined,
      messages: undefined,
      ...asked,
      tools: row.get('model_parameters.tools'),
      models: [row.get('model'), row.get('model_group')],
      response: answerText(row.get('response')),
      inputTokens: row.count('prompt_tokens'),
      outputTokens: row.count('completion_tokens'),
      tags: parseTags(row.get('request_tags')).filter((tag) => !tag.startsWith('user-agent')),
      quality: row.get('metadata.spend_logs_metadata.score', 'metadata.score'),
    };
  },
};
