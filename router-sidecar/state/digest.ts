import { createHash } from 'node:crypto';

/** A short hex name for any text, so that users' text stays out of the store. */
export function digest(text: string, hexDigits = 8): string {
  return createHash('sha256').update(text).digest('hex').slice(0, hexDigits);
}
