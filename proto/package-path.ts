import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

// This code runs at different depths: from the source under Jest, from dist/, and inside a bundle.
let root = __dirname;
while (!existsSync(join(root, 'package.json')) && root !== dirname(root)) root = dirname(root);

/** The absolute path of a file that ships in the package, such as a .proto file. */
export function packagePath(...segments: string[]): string {
  return join(root, ...segments);
}
