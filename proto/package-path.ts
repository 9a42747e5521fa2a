import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';

const parent = dirname(__dirname);
// This file runs from proto/ under Jest and from dist/proto/ everywhere else.
const root = existsSync(join(parent, 'package.json')) ? parent : dirname(parent);

/** The absolute path of a file that ships in the package, such as a .proto file. */
export function packagePath(...segments: string[]): string {
  return join(root, ...segments);
}
