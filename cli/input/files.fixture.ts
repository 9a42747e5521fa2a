import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';

/** Gives a function that writes a file into a folder which is removed after the suite. */
export function useFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'signalbox-input-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (content: string | Uint8Array, name = 'data') => {
    writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

export const jsonLines = (...rows: unknown[]) => rows.map((row) => `${JSON.stringify(row)}\n`).join('');

/** Valid texts with stretches cut out and troublesome pieces put in, and some plain noise. */
export function damaged(samples: string[]) {
  const pieces = [
    '"',
    '\n',
    ',',
    '{',
    '}',
    '[',
    ']',
    ':',
    ': ',
    '\\',
    '\0',
    '-',
    '&a ',
    '*a',
    '---\n',
    'null',
    '1e999',
  ];
  const piece = fc.oneof(fc.constantFrom(...pieces, '__proto__', 'constructor'), fc.string({ maxLength: 3 }));
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), piece), { minLength: 1, maxLength: 4 });
  const edited = fc.tuple(fc.constantFrom(...samples), edits).map(([sample, changes]) =>
    changes.reduce((text, [place, cut, added]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + added + text.slice(at + cut);
    }, sample),
  );
  return fc.oneof({ arbitrary: edited, weight: 9 }, { arbitrary: fc.uint8Array(), weight: 1 });
}

/** Passes when the reader accepts each input, or refuses it with an InputError that names the file. */
export async function fuzz(
  samples: string[],
  write: ReturnType<typeof useFiles>,
  read: (path: string) => Promise<unknown>,
) {
  const check = async (content: string | Uint8Array) => {
    const path = write(content, 'fuzzed');
    await read(path).catch((error) => {
      if (error.name !== 'InputError' || !error.message.includes(path)) throw error;
    });
  };
  await fc.assert(fc.asyncProperty(damaged(samples), check), {
    seed: 1,
    numRuns: Number(process.env.FUZZ_RUNS ?? 400),
  });
}
