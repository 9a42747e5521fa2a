#!/usr/bin/env node
import { InputError } from '../errors/input-error';
import { createProgram } from './program';

async function main(args: string[]): Promise<void> {
  const wanted = args[0] === 'help' ? args[1] : args[0];
  const program = await createProgram((name) => name === wanted);
  await program.parseAsync(args, { from: 'user' });
}

// A closed pipe, as in `signalbox predict | head`, is the reader's choice and not a fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

main(process.argv.slice(2)).catch((error: unknown) => {
  console.error(error instanceof InputError ? `error: ${error.message}` : error);
  process.exit(1);
});
