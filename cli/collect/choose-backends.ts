import { dataName } from '../../crds/complete-spec';
import { matchesSelector } from '../../crds/label-selector';
import type { Resolution } from '../../crds/resolve';
import type { BackendConfig } from '../../crds/router-config';
import { parsePolicy } from '../../crds/validate';
import { InputError } from '../../errors/input-error';
import { choosePolicy, loadManifests, resolveFromFiles } from '../manifests/load-manifests';

export interface BackendChoice {
  file: string[];
  policy?: string;
  backend?: string[];
  judge?: string;
}

export interface ChosenBackends {
  /** One for each model, and each variant. */
  answering: BackendConfig[];
  judge?: BackendConfig;
  rubric?: string;
  /** Of all the backends in the files. */
  resolution: Resolution;
}

/** The named backends, or else those that the policy selects, or else all that are in the files. */
export async function chooseBackends(choice: BackendChoice, judged = false): Promise<ChosenBackends> {
  const manifests = await loadManifests(choice.file);
  const policy =
    manifests.policies.length > 0 || choice.policy ? choosePolicy(manifests, choice.file, choice.policy) : undefined;
  const namespace = (policy ?? manifests.backends.at(0))?.metadata.namespace;
  const everything = parsePolicy({ metadata: { name: 'collect', namespace }, spec: { backendSelector: {} } });
  const resolution = resolveFromFiles(manifests, everything);
  const { config, problems } = resolution;

  const named = (name: string): BackendConfig => {
    const backend = config.backends.find((candidate) => candidate.name === name);
    if (backend?.endpoints.length) return backend;
    const problem = problems.find(({ message }) => message.startsWith(`LLMBackend "${name}"`));
    const absent = `no LLMBackend is named "${name}" in ${choice.file.join(', ')}`;
    throw new InputError(problem?.message ?? (backend ? `LLMBackend "${name}" has no ready endpoint` : absent));
  };
  const selected = manifests.backends
    .filter(({ metadata }) => metadata.namespace === namespace)
    .filter(({ metadata }) => matchesSelector((policy ?? everything).spec.backendSelector, metadata.labels));
  const answering = (choice.backend ?? selected.map(({ metadata }) => metadata.name).sort()).map(named);
  if (answering.length === 0) throw new InputError(`${choice.file.join(', ')}: no LLMBackend is selected`);
  const judge = choice.judge ?? policy?.spec.learning.judge?.backend;
  if (judged && !judge) throw new InputError('--grade judge needs --judge, the name of an LLMBackend');
  const firstOf = (backend: BackendConfig): BackendConfig | undefined =>
    answering.find((other) => dataName(other) === dataName(backend));
  for (const backend of answering.filter((one) => firstOf(one) !== one)) {
    console.error(
      `warning: "${backend.name}" is not asked, as "${firstOf(backend)?.name}" serves the same model. Make it a variant to have both asked`,
    );
  }
  return {
    answering: [...new Set(answering.filter((backend) => firstOf(backend) === backend))],
    judge: judged && judge ? named(judge) : undefined,
    rubric: policy?.spec.learning.judge?.rubric,
    resolution,
  };
}
