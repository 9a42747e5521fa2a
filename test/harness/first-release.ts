// Earlier releases, built from this repository's history, for tests of what must keep working with them.
import { existsSync, rmSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '../../errors/input-error';
import { packagePath } from '../../proto/package-path';
import { fillCache, run, TOOL_CACHE } from './tools/cache';

const COMMIT = '4de8c28';
/** The first to teach itself. */
const SECOND_COMMIT = 'edac009';

/** In the test cluster, an image with this tag runs the first release. */
export const FIRST_RELEASE = { tag: COMMIT, folder: join(TOOL_CACHE, `signalbox-${COMMIT}`) };

export const firstRelease = (): Promise<string> => release(COMMIT);
export const secondRelease = (): Promise<string> => release(SECOND_COMMIT);

/** Gives the path of its `signalbox`. It is built and run with this checkout's packages. */
async function release(commit: string): Promise<string> {
  const name = `signalbox-${commit}`;
  await fillCache(name, async (folder, scratch) => {
    const archive = join(scratch, 'source.tar');
    await run('git', ['archive', '--output', archive, commit], { cwd: packagePath() }).catch((error: unknown) => {
      throw new Error(`Commit ${commit} is needed: use a full clone, or "git fetch --unshallow". ${messageOf(error)}`);
    });
    await run('tar', ['-xf', archive, '-C', folder]);
    linkPackages(folder);
    await run(process.execPath, ['scripts/build.mjs'], { cwd: folder });
  });
  linkPackages(join(TOOL_CACHE, name));
  return join(TOOL_CACHE, name, 'dist', 'cli', 'main.js');
}

/** The cache may have outlived the checkout that filled it. */
function linkPackages(folder: string): void {
  const link = join(folder, 'node_modules');
  if (existsSync(link)) return;
  rmSync(link, { force: true });
  symlinkSync(packagePath('node_modules'), link);
}
