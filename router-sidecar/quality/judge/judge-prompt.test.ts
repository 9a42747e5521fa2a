import fc from 'fast-check';
import { judgeBody, parseVerdict } from './judge-prompt';

const reply = (content: unknown) => ({ choices: [{ message: { content } }] });

describe('the verdict of a judge', () => {
  it.each([
    ['Score: 7', 0.7],
    ['**Score:** 10/10', 1],
    ['At first a score: 9, but 2 + 2 is not 5.\nScore: 0', 0],
    ['{"score": 7.5}', 0.75],
    [' 8/10 ', 0.8],
    ['Score: 85', undefined],
    ['Score: -3', undefined],
    ['There are 3 mistakes.', undefined],
    [null, undefined],
  ])('reads %j as %s', (content, quality) => {
    expect(parseVerdict(reply(content))).toBe(quality);
  });

  it('is a quality or nothing, whatever comes back', () => {
    const replies = fc.oneof(
      fc.anything(),
      fc.string().map((text) => reply(`score${text}`)),
    );
    fc.assert(
      fc.property(replies, (value) => (parseVerdict(value) ?? 0) >= 0 && (parseVerdict(value) ?? 0) <= 1),
      { seed: 1 },
    );
  });

  it('is asked for with a bounded amount of text', () => {
    expect(JSON.stringify(judgeBody('q'.repeat(1e6), 'a'.repeat(1e6))).length).toBeLessThan(13_000);
  });
});
