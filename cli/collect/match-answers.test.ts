import fc from 'fast-check';
import { answerLoss, referenceLoss } from './likelihood';
import { finalNumber, matchesExactly, matchesNumerically } from './match-answers';

test.each([
  [' **Paris.** ', 'paris', true],
  ['Not A, because of this.\nThe answer is (B).', 'B', true],
  ['<think>The answer is A</think>B', 'B', true],
  ['So we get \\boxed{\\frac{1}{2}} in all.', '\\frac{1}{2}', true],
  ['It is not Paris', 'Paris', false],
  ['-5', '5', false],
  ['', '...', false],
])('exact: %j against %j is %s', (answer, reference, expected) => {
  expect(matchesExactly(answer, reference)).toBe(expected);
});

test.each([
  ['9 * 2 = 18, so she makes $1,800.50.', 1800.5],
  ['The answer is 18 eggs over 7 days', 18],
  ['Answer: 9 * 2 = 18', 18],
  ['16 - 7 = 9\n#### -9', -9],
  ['pages 3-5', 5],
  ['about 3/4', 0.75],
  ['It is .5', 0.5],
  ['no number.', undefined],
])('the final number of %j is %s', (text, expected) => {
  expect(finalNumber(text)).toBe(expected);
});

test('numbers match by value, and whole numbers exactly', () => {
  expect(matchesNumerically('18.00', 'Because 9 * 2\n#### 18')).toBe(true);
  expect(matchesNumerically('10000001', '10000000')).toBe(false);
});

test('any answer can be graded', () => {
  const text = fc
    .array(fc.oneof(fc.string(), fc.constantFrom('\\boxed{', '####', '1/0', '}', '-$', '1e999')))
    .map((parts) => parts.join(''));
  fc.assert(
    fc.property(text, (answer) => matchesExactly(answer, answer) && !matchesNumerically(answer, 'none')),
    { seed: 1 },
  );
});

test("the answer's loss is the mean over its tokens", () => {
  expect(answerLoss({ logprobs: { content: [{ logprob: -1 }, { logprob: -2 }] } })).toBe(1.5);
  expect(answerLoss({ logprobs: null })).toBeUndefined();
});

test("the reference's loss leaves out the prompt and the generated token", () => {
  // "<s>", "2+2", "\n", "fo", "ur", then one generated token.
  const logprobs = { text_offset: [0, 3, 6, 7, 9, 11], token_logprobs: [null, -9, -9, -1, -3, -9] };
  expect(referenceLoss({ logprobs }, '2+2\n', 'four')).toBe(2);
  expect(referenceLoss({ logprobs: { text_offset: [0], token_logprobs: [-1] } }, '2+2\n', 'four')).toBeUndefined();
});
