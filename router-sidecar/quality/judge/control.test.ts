import fc from 'fast-check';
import { seededRandom } from '../../../predictors/numerics/random';
import { controlFor } from './control';

const control = (text: string, others = []) => controlFor({ text }, others, seededRandom(1))?.text;
const NON_ANSWER = control('Roses are red.');
const WORKING = 'We go through it with care. '.repeat(6);

describe('a control', () => {
  it.each([
    ['The total is 1,234.', 'The total is 5,234.'],
    ['<think>Is it 9?</think>0', '5'],
    ['Yes.', 'No.'],
    ['(C)', '(A)'],
    [`${WORKING}6 * 7 = 42, not 420. The answer is **42**.`, `${WORKING}6 * 7 = 82, not 420. The answer is **82**.`],
    [`${WORKING}Answer: A`, `${WORKING}Answer: B`],
    ['{"city": "Oslo", "days": [3], "rain": true}', '{"city":"unspecified","days":[7],"rain":false}'],
  ])('changes the conclusion of %j', (text, wanted) => expect(control(text)).toBe(wanted));

  it("changes a tool call's arguments", () => {
    const answer = { text: '', toolCalls: [{ name: 'weather', arguments: '{"city":"Oslo"}' }] };
    expect(controlFor(answer, [], seededRandom(1))!.toolCalls![0].arguments).not.toContain('Oslo');
  });

  it.each([
    'Here are 2 names: Tom and Felix.',
    'No problem, glad to help!',
    'A cat sat on the mat.',
    'The answer is A good night of sleep.',
    `${WORKING}I have done this since 1999.`,
    '{}',
  ])('says nothing where a change to %j might be harmless', (text) => expect(control(text)).toBe(NON_ANSWER));

  it('is never an answer that a backend gave', () => {
    expect(control('Yes.', [{ text: 'No.' }] as any)).toBe(NON_ANSWER);
    const property = fc.property(fc.oneof(fc.string(), fc.json(), fc.double().map(String)), (text) => {
      expect(control(text)?.trim()).not.toBe(text.trim());
    });
    fc.assert(property, { seed: 1 });
  });

  it('is not made when the reference said nothing', () => expect(control('<think>Well')).toBeUndefined());
});
