// A policy's configuration from manifest files, followed as they change.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { InputError, messageOf } from '../errors/input-error';
import type { Resolution } from '../crds/resolve';
import { choosePolicy, resolveFromFiles } from './manifests/load-manifests';
import { type ManifestText, readManifestTexts } from './manifests/manifest-files';
import { parseManifests } from './manifests/parse-manifests';

/**
 * Polling sees renames, symlink swaps and network mounts, which file events miss. Half a second feels prompt to whoever
 * saves the file.
 */
const POLL_MS = 500;

export class FileConfigSource {
  #seen = '';
  #stopped = false;

  constructor(
    private readonly paths: string[],
    private readonly policyName: string | undefined,
    private readonly logger: Logger,
  ) {}

  async load(): Promise<Resolution> {
    const texts = await readManifestTexts(this.paths);
    this.#seen = JSON.stringify(texts);
    return this.#resolve(texts, false);
  }

  watch(apply: (resolution: Resolution) => Promise<void>): void {
    void (async () => {
      while (await sleep(POLL_MS, true, { ref: false })) {
        if (this.#stopped) return;
        await this.#poll(apply);
      }
    })();
  }

  stop(): void {
    this.#stopped = true;
  }

  async #poll(apply: (resolution: Resolution) => Promise<void>): Promise<void> {
    const texts = await readManifestTexts(this.paths).catch(messageOf);
    const seen = JSON.stringify(texts);
    if (seen === this.#seen) return;
    this.#seen = seen;
    try {
      if (typeof texts === 'string') throw new InputError(texts);
      const resolution = this.#resolve(texts, true);
      for (const { message } of resolution.problems) this.logger.error({ cause: message }, 'a workload cannot match');
      await apply(resolution);
      this.logger.info({ version: resolution.config.version }, 'a new configuration is serving');
    } catch (error) {
      this.logger.error({ cause: messageOf(error) }, 'the manifests are unusable; the last good ones keep serving');
    }
  }

  #resolve(texts: ManifestText[], isServing: boolean): Resolution {
    const manifests = parseManifests(texts);
    const resolution = resolveFromFiles(manifests, choosePolicy(manifests, this.paths, this.policyName));
    // Taking a key out of the Secret must revoke it, even if a workload still names it.
    if (resolution.problems.some(({ reason }) => !isServing || reason !== 'InvalidWorkload'))
      throw new InputError(resolution.problems.map(({ message }) => message).join('\n'));
    return resolution;
  }
}
