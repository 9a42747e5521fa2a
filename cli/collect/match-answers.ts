// Compares an answer with a reference, by its text or by its number.

import { withoutThinking } from '../../predictors/without-thinking';

/** A judgement: it forgives rounding past six digits, and no more. */
const RELATIVE_TOLERANCE = 1e-6;
const NUMBER =
  /(?:(?<![\w)])-\$?)?(?:\d{1,3}(?:,\d{3})+(?!\d)|\d+|(?<![\w.])(?=\.\d))(?:\.\d+)?(?:e[+-]?\d+)?(?:\/\d+)?/gi;
const MARKERS = /\\boxed\{|####|answer is:?|answer\**:/gi;

/** True when the whole answer, or what it marks as final, is the reference, apart from case and punctuation. */
export function matchesExactly(answer: string, reference: string): boolean {
  const wanted = canonical(markedAnswer(reference) ?? reference);
  return [withoutThinking(answer), markedAnswer(answer)].some(
    (text) => text !== undefined && canonical(text) === wanted,
  );
}

export function matchesNumerically(answer: string, reference: string): boolean {
  const [given, wanted] = [finalNumber(answer), finalNumber(reference)];
  if (given === undefined || wanted === undefined) return false;
  const bothWhole = Number.isInteger(given) && Number.isInteger(wanted);
  return Math.abs(given - wanted) <= (bothWhole ? 0 : RELATIVE_TOLERANCE * Math.abs(wanted));
}

/** The first number marked as the answer, or else the last number in the text. */
export function finalNumber(text: string): number | undefined {
  const numbersIn = (part = ''): string[] =>
    part
      .replace(/−/g, '-')
      .replace(/\\d?frac\{(\d+)\}\{(\d+)\}/g, '$1/$2')
      .match(NUMBER)
      ?.filter((found) => /\d/.test(found)) ?? [];
  const found = numbersIn(markedAnswer(text)?.split('=').at(-1))[0] ?? numbersIn(withoutThinking(text)).at(-1);
  if (found === undefined) return undefined;
  const [numerator, denominator = 1] = found.replace(/[,$]/g, '').split('/').map(Number);
  return numerator / denominator;
}

/** What follows the last of `\boxed{`, `####`, "answer is" and "Answer:". */
function markedAnswer(answer: string): string | undefined {
  const text = withoutThinking(answer);
  const marker = [...text.matchAll(MARKERS)].at(-1);
  if (!marker) return undefined;
  const [line] = text
    .slice(marker.index + marker[0].length)
    .replace(/^[\s*]+/, '')
    .split('\n', 1);
  if (!marker[0].endsWith('{')) return line;
  for (let at = 0, depth = 1; at < line.length; at++) {
    depth += Number(line[at] === '{') - Number(line[at] === '}');
    if (depth === 0) return line.slice(0, at);
  }
  return line;
}

function canonical(text: string): string {
  const plain = text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ');
  let [start, end] = [0, plain.length];
  while (start < end && ' "\'`*($'.includes(plain[start])) start++;
  while (start < end && ' "\'`*).!$'.includes(plain[end - 1])) end--;
  return start < end ? plain.slice(start, end) : plain.trim();
}
