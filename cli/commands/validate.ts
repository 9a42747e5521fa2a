import type { Command } from 'commander';
import { completeSpec, isFault } from '../../crds/complete-spec';
import { InputError } from '../../errors/input-error';
import { displayName } from '../input/read-bytes';
import { loadManifests, resolveFromFiles } from '../manifests/load-manifests';
import { manifestWarnings } from '../manifests/manifest-warnings';

export function define(command: Command): void {
  command
    .requiredOption('-f, --file <paths...>', 'manifest files or folders, or - for standard input')
    .option('--strict', 'also fail on warnings, such as a reference to something that is not in the files')
    .action(async ({ file: paths, strict }: { file: string[]; strict?: boolean }) => {
      const manifests = await loadManifests(paths);
      const { backends, policies } = manifests;
      if (backends.length + policies.length === 0) {
        throw new InputError(`${paths.map(displayName).join(', ')}: no LLMBackend or RoutingPolicy found`);
      }
      const faults = backends.flatMap((backend) => {
        const spec = completeSpec(backend, backends);
        return isFault(spec) ? [`${backend.file}: ${spec.message}`] : [];
      });
      for (const policy of policies) {
        const { problems } = resolveFromFiles(manifests, policy);
        for (const { reason, message } of problems)
          if (reason === 'InvalidWorkload')
            faults.push(`${policy.file}: RoutingPolicy "${policy.metadata.name}": ${message}`);
      }
      if (faults.length > 0) throw new InputError(faults.join('\n'));
      const warnings = manifestWarnings(manifests);
      if (strict && warnings.length > 0) throw new InputError(warnings.join('\n'));
      for (const warning of warnings) console.error(`warning: ${warning}`);
      for (const { file, metadata } of backends) console.log(`${file}: LLMBackend "${metadata.name}" is valid`);
      for (const { file, metadata } of policies) console.log(`${file}: RoutingPolicy "${metadata.name}" is valid`);
    });
}
