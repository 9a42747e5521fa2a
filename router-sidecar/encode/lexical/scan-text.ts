// One pass over a text that hashes its n-grams and counts its shape. It allocates nothing but the result.
import { type Features, LEXICAL_SIZE, SHAPE_SIZE } from '../encoder';
import * as characters from './characters';

// Local copies, because a module's exports are read through getters.
const { SPACE, LETTER, DIGIT, UNSPACED, describeCharacter } = characters;

/** Each family has its own range, so that the many rare pairs do not blur the words. */
export const WORDS_END = LEXICAL_SIZE / 4;
export const FRAGMENTS_END = LEXICAL_SIZE / 2;

const FRAGMENT_START = WORDS_END;
const PAIR_START = FRAGMENTS_END;
const HASH_START = 0x811c9dc5 | 0;
const HASH_PRIME = 0x01000193;
const SPREAD = 0x9e3779b1 | 0;
const FAMILY_WEIGHTS = Float64Array.of(1, 0.5, 0.7, 0.7);
const DAMPED = Float64Array.from({ length: 256 }, (_, count) => 1 + Math.log(count));

const counts = new Uint8Array(LEXICAL_SIZE);
const seen = new Uint16Array(LEXICAL_SIZE);
const asciiCounts = new Int32Array(128);
let seenCount = 0;

function add(index: number): void {
  const count = counts[index];
  if (count === 0) seen[seenCount++] = index;
  if (count < 255) counts[index] = count + 1;
}

const addWord = (hash: number): void => add(Math.imul(hash ^ (hash >>> 15), SPREAD) >>> 18);
const addFragment = (window: number): void =>
  add(FRAGMENT_START + (Math.imul(window ^ (window >>> 15), SPREAD) >>> 18));
const addPair = (first: number, second: number): void =>
  add(PAIR_START + (Math.imul(Math.imul(first ^ (first >>> 13), HASH_PRIME) ^ second, SPREAD) >>> 17));

/** `fullLength` is that of the text before it was cut. */
export function scanText(text: string, fullLength: number): Features {
  const tally = { words: 0, letters: 0, longWords: 0, capitals: 0, numbers: 0, digits: 0, foreign: 0, symbols: 0 };
  const length = text.length;
  let previous = 0;
  for (let at = 0; at < length;) {
    const start = at;
    const code = text.charCodeAt(at++);
    let character = describeCharacter(code);
    const kind = character >> 16;
    if (code < 128) asciiCounts[code]++;
    else tally.foreign++;
    if (kind === SPACE && code !== 10) continue;

    let hash = Math.imul(HASH_START ^ character, HASH_PRIME);
    if (kind === LETTER) {
      if ((character & 0xffff) !== code) tally.capitals++;
      // The last four letters, a byte each. A space marks the edges of the word.
      let window = (32 << 8) ^ (character & 0xffff);
      for (; at < length && (character = describeCharacter(text.charCodeAt(at))) >> 16 === LETTER; at++) {
        hash = Math.imul(hash ^ character, HASH_PRIME);
        window = (window << 8) | ((character ^ (character >> 8)) & 0xff);
        if (at - start >= 2) addFragment(window);
      }
      if (at - start >= 3) addFragment((window << 8) | 32);
      if (at - start >= 9) tally.longWords++;
      tally.words++;
      tally.letters += at - start;
    } else if (kind === DIGIT) {
      while (at < length && describeCharacter(text.charCodeAt(at)) >> 16 === DIGIT) at++;
      // The size of a number says more about a task than its value does.
      hash = Math.imul(Math.min(at - start, 8), HASH_PRIME);
      tally.numbers++;
      tally.digits += at - start;
    } else if (kind === UNSPACED) tally.words++;
    else if (kind !== SPACE) tally.symbols++;

    addWord(hash);
    addPair(previous, hash);
    previous = hash;
  }

  const buffer = new ArrayBuffer(4 * (2 * seenCount + SHAPE_SIZE));
  const indices = new Uint32Array(buffer, 0, seenCount);
  const values = new Float32Array(buffer, 4 * seenCount, seenCount);
  const shape = new Float32Array(buffer, 8 * seenCount, SHAPE_SIZE);
  drainCounts(indices, values);
  fillShape(shape, tally, fullLength);
  return { lexical: { indices, values }, shape };
}

/** Writes the counts as a vector of unit length, and clears them for the next text. */
function drainCounts(indices: Uint32Array, values: Float32Array): void {
  let squares = 0;
  for (let at = 0; at < indices.length; at++) {
    const index = seen[at];
    const value = DAMPED[counts[index]] * FAMILY_WEIGHTS[index >> 14];
    counts[index] = 0;
    indices[at] = index;
    values[at] = value;
    squares += value * value;
  }
  const scale = 1 / Math.sqrt(squares);
  for (let at = 0; at < values.length; at++) values[at] *= scale;
  seenCount = 0;
}

const MARK_GROUPS = ['\n', '.', ',', '?', '\\', '$%', '=<>', '+*/^', '-', '([', '{;_`', `"'`, ':'];

type Tally = Record<
  'words' | 'letters' | 'longWords' | 'capitals' | 'numbers' | 'digits' | 'foreign' | 'symbols',
  number
>;

const scaled = (count: number): number => Math.log(1 + count) / 6;

function fillShape(shape: Float32Array, tally: Tally, fullLength: number): void {
  const tokens = tally.words + tally.numbers + tally.symbols + 1;
  shape[0] = Math.log(1 + fullLength) / 10;
  shape[1] = scaled(tally.words);
  shape[2] = scaled(tally.numbers);
  shape[3] = scaled(tally.symbols);
  shape[4] = scaled(tally.foreign);
  shape[5] = tally.numbers / tokens;
  shape[6] = tally.symbols / tokens;
  shape[7] = tally.capitals / tokens;
  shape[8] = tally.longWords / tokens;
  shape[9] = Math.min(1, tally.letters / (tally.words + 1) / 10);
  shape[10] = Math.min(1, tally.digits / (tally.numbers + 1) / 6);
  for (let group = 0; group < MARK_GROUPS.length; group++) {
    const marks = MARK_GROUPS[group];
    let count = 0;
    for (let at = 0; at < marks.length; at++) count += asciiCounts[marks.charCodeAt(at)];
    shape[11 + group] = scaled(count);
  }
  asciiCounts.fill(0);
}
