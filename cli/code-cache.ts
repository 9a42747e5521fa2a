// Compiling is much of a router's start, so the build leaves V8's bytecode beside each bundle.
// Node's own compile cache is written at run time, which a read-only root forbids, and Node 20 has none.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { Script } from 'node:vm';

/** A bundle starts with a comment that holds its digest, and so does its cache. V8 compares only their lengths. */
const STAMP_LENGTH = 64;

export const codeCachePath = (bundle: string): string => `${bundle}.cache`;

/** Like `require`. A cache that is missing, stale or from another Node is ignored. */
export function loadBundle(bundle: string): { exports: unknown; usedCache: boolean; makeCache(): Buffer } {
  const source = readFileSync(bundle);
  const stamp = Buffer.from(source.subarray(0, STAMP_LENGTH));
  const cache = existsSync(codeCachePath(bundle)) ? readFileSync(codeCachePath(bundle)) : undefined;
  const cachedData = cache?.subarray(0, STAMP_LENGTH).equals(stamp) ? cache.subarray(STAMP_LENGTH) : undefined;
  const wrapped = `(function (module, exports, require, __filename, __dirname) {${source.toString()}\n})`;
  const script = new Script(wrapped, { filename: bundle, cachedData });
  const module = { exports: {} };
  script.runInThisContext()(module, module.exports, createRequire(bundle), bundle, dirname(bundle));
  return {
    exports: module.exports,
    usedCache: script.cachedDataRejected === false,
    makeCache: () => Buffer.concat([stamp, script.createCachedData()]),
  };
}
