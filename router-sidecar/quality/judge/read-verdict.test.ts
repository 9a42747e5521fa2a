import fc from 'fast-check';
import { readVerdict } from './read-verdict';

const PAIR = ['bcd', 'xyz'];
const qualities = (reply: string, labels = PAIR) => readVerdict(reply, labels)?.map(({ quality }) => quality);

describe('a verdict on several answers', () => {
  it.each([
    '{"bcd": 7, "xyz": 10}',
    '{"bcd":7,"xyz":10}',
    'I compared them.\n```json\n{\n  "xyz": "10",\n  "bcd": 7.0\n}\n```\nbcd: it misses a step.',
    '{"grades": {"bcd": 7, "xyz": 10}}',
    '- **bcd**: 7/10\n- **xyz**: 10',
    '{"bcd": {"grade": 7, "reason": "not {quite}, \\"grade\\": 3, wait"}, "xyz": {"grade": 10}}',
    "{'bcd': {'group': 1, 'grade': 7}, 'xyz': {'group': 2, 'grade': 10},}",
    '[{"id": "bcd", "group": 1, "grade": 7}, {"id": "xyz", "group": 2, "grade": 10}]',
    '{"bcd": {"grade":7,"group":1}, "xyz": {"grade":10,"group":2}}',
    '<think>{"bcd": 1, "xyz": 1}</think>{"bcd": 7, "xyz": 10}',
    'Perhaps {"bcd": 1, "xyz": 1}?\n</think>\n\n{"bcd": 7, "xyz": 10}',
    '｛"bcd"：7，"xyz"：10｝',
  ])('is read from %j', (reply) => expect(qualities(reply, ['bcd', 'xyz', 'bcd'])).toEqual([0.7, 1, 0.7]));

  it.each([
    '',
    'Both are good.',
    'Score: 7',
    '{"bcd": 7}',
    '{"bcd": 7, "xyz": 11}',
    '{"bcd": 7, "xyz": -1}',
    '{"bcd": 7, "xyz": null}',
    '{"bcd": 7, "xyz": "7-8"}',
    '{"bcd": 7, "xyz": 1',
    '{"bcd": 0.7, "xyz": 1}',
    '{"A": 7, "B": 10}',
    'bcd: 7\nxyz: 2 mistakes',
    'bcd: 7\nxyz: 3/5',
    'bcd: 7\nxyz: 3\nxyz: 9',
    'On a scale of 1 to 5: {"bcd": 4, "xyz": 5}',
    '{"bcd": {"grade": 4, "max": 5}, "xyz": {"grade": 5, "max": 5}}',
    '{"bcd": {"grade": 7,5}, "xyz": {"grade": 5}}',
    '{"bcd": {"group": 1}, "xyz": {"group": 1}}',
    '<think>{"bcd": 1, "xyz": 1}',
    '{"bcd": 9, "xyz": 9} But wait, the second is wrong.',
  ])('is not guessed from %j', (reply) => expect(qualities(reply)).toBeUndefined());

  it.each([
    [1, 1, true],
    [1, '1', true],
    ['Paris, France', ' Paris, France', true],
    ['Paris, France', 'Paris, Texas', false],
    [['a', 'b'], ['a', 'c'], false],
    [null, null, false],
    ['N/A', 'N/A', false],
    [undefined, undefined, false],
  ])('takes the groups %j and %j for one: %s', (first, second, isOne) => {
    const reply = JSON.stringify({ bcd: { group: first, grade: 9 }, xyz: { group: second, grade: 9 } });
    const [a, b] = readVerdict(reply, PAIR)!;
    expect(a.group === b.group).toBe(isOne);
  });
});

describe('a verdict on one answer', () => {
  it.each([
    ['{"bcd": {"group": "4", "grade": 7}}', 0.7],
    ['{"group": "4", "grade": 7}', 0.7],
    ['**Score:** 10/10', 1],
    ['Score: 2\n\nTo score 10 it would have to be right.', 0.2],
    ['Rating: [[6]]', 0.6],
    ['回答正确。\nScore：8', 0.8],
    ['{"score": 7.5}', 0.75],
    [' 8/10 ', 0.8],
    ['Score: 85', undefined],
    ['Score: -3', undefined],
    ['Score: 5/5', undefined],
    ['Score: 4 out of 5', undefined],
    ['Score: 7,5', undefined],
    ['Score: 0.8', undefined],
    ['At first sight, score: 9. But wait, it may be wrong', undefined],
    ['The answer says "Score: 10".\nScore: 1', undefined],
    ['There are 3 mistakes.', undefined],
  ])('reads %j as %s', (reply, quality) => expect(qualities(reply, ['bcd'])?.[0]).toBe(quality));
});

describe('any verdict', () => {
  const LABELS = ['bcd', 'xyz', 'mnp'];
  const group = fc.oneof(fc.nat(2), fc.constantFrom('4', 'x, y', 'a "b"', '{c}', "it's", 'grade: 3'));
  const opinion = fc.record({ group, grade: fc.nat(10), reason: fc.string() }, { requiredKeys: ['group', 'grade'] });
  const opinions = fc.tuple(opinion, opinion, opinion);
  const written = (all, indent = 0) =>
    JSON.stringify(Object.fromEntries(all.map((one, at) => [LABELS[at], one])), null, indent);
  const meant = (all) =>
    all.map(({ grade, group }) => ({ quality: grade / 10, group: all.findIndex((one) => one.group === group) }));

  it('is read exactly when it is in the form that was asked for', () => {
    const property = fc.property(opinions, opinions, fc.nat(2), (all, draft, indent) => {
      expect(readVerdict(`<think>${written(draft)}</think>\n${written(all, indent)}`, LABELS)).toEqual(meant(all));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('is read as meant or dropped, among drafts and remarks and wherever it is cut off', () => {
    const remark = fc.oneof(
      fc.string(),
      fc.constantFrom('bcd: 3 errors', 'xyz: 10', 'Score: 9', '```', 'mnp = 4/5', '{', '"'),
      opinions.map((draft) => written(draft)),
    );
    const property = fc.property(opinions, remark, remark, fc.nat(400), (all, before, after, cut) => {
      const around = readVerdict(`${before}\n${written(all)}\n${after}`, LABELS);
      const cutOff = readVerdict(written(all).slice(0, cut), LABELS);
      for (const read of [around, cutOff]) expect([undefined, meant(all)]).toContainEqual(read);
    });
    fc.assert(property, { seed: 1, numRuns: 1000 });
  });
});
