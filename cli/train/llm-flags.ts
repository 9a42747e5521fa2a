// The LLM that some predictors ask: for tags while training, or as the classifier itself.
import type { Command } from 'commander';

import { InputError } from '../../errors/input-error';
import type { TrainingOptions } from '../../predictors/training/trainer';
import { warnIdle } from '../idle-flags';

/** Above the four calls that training makes at once, so that it never binds. */
const CONCURRENCY = 8;

export interface LlmFlags {
  llm?: string;
  file?: string[];
}

export function addLlmFlags(command: Command): Command {
  return command
    .option('--llm <backend>', 'the LLMBackend to ask, for a predictor that needs one')
    .option('-f, --file <paths...>', 'the manifests that describe that backend');
}

export async function askLlmFrom({ llm, file }: LlmFlags): Promise<TrainingOptions['askLlm']> {
  if (!llm && !file) return undefined;
  if (!llm || !file) throw new InputError('give --llm and -f together: the name of an LLMBackend, and its manifest');
  const { chooseBackends } = await import('../collect/choose-backends.js');
  const { BackendClient } = await import('../collect/backend-client.js');
  const { answering, resolution } = await chooseBackends({ file, backend: [llm] });
  const client = new BackendClient(answering[0], resolution, { concurrency: CONCURRENCY });
  const warnUnasked = (): void => warnIdle('--llm', 'here: this predictor asked it nothing');
  process.once('beforeExit', warnUnasked);
  return (body) => {
    process.off('beforeExit', warnUnasked);
    return client.post('/chat/completions', body).then(
      (reply) => reply.body,
      (error: Error) => Promise.reject(new InputError(error.message)),
    );
  };
}
