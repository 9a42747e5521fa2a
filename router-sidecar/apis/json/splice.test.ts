import fc from 'fast-check';
import { Refusal } from '../../values/refusal';
import { childSpans, memberValue, withMembers } from './splice';

const runs = { seed: 5, numRuns: 500 };
const edit = (json: string, changes: [string, string | undefined][]) => {
  const bytes = Buffer.from(json);
  return withMembers(bytes, childSpans(bytes), new Map(changes)).toString();
};
const awkward = fc.string({
  unit: fc.constantFrom('\\', '"', ',', ':', '{', ']', 'a', 'é', 'a long run of plain text'),
});
const key = fc.oneof(fc.constantFrom('model', 'other'), awkward);
const object = fc.dictionary(key, fc.oneof(fc.jsonValue({ maxDepth: 3 }), awkward, fc.array(awkward)));

it('sets and removes members as a parser would, in any layout', () => {
  fc.assert(
    fc.property(
      object,
      key,
      fc.option(awkward, { nil: undefined }),
      fc.constantFrom('', ' ', '\t'),
      (value, name, next, indent) => {
        const edited = edit(` ${JSON.stringify(value, null, indent)}\n`, [[name, JSON.stringify(next)]]);
        expect(JSON.stringify(JSON.parse(edited))).toBe(JSON.stringify({ ...value, [name]: next }));
      },
    ),
    runs,
  );
});

it('finds each element of an array', () => {
  fc.assert(
    fc.property(fc.array(fc.oneof(object, awkward, fc.integer())), (values) => {
      const bytes = Buffer.from(JSON.stringify(values));
      const elements = childSpans(bytes).map(({ start, end }) => bytes.toString('utf8', start, end));
      expect(elements).toEqual(values.map((value) => JSON.stringify(value)));
    }),
    runs,
  );
});

it('leaves the bytes of other members alone', () => {
  const rest = ' "seed" : 18446744073709551615,"x":1.0,"x":-0,"s":"\\u00e9","inner":{"model":"kept"}';
  expect(edit(`{"model":"auto",${rest}}`, [['model', '"m"']])).toBe(`{"model":"m",${rest}}`);
});

it('replaces a key however it is escaped or repeated, so that no parser sees the old value', () => {
  const json = '{"model":"a","mod\\u0065l":"b"}';
  expect(edit(json, [['model', '"m"']])).toBe('{"model":"m","model":"m"}');
  expect(String(memberValue(Buffer.from(json), childSpans(Buffer.from(json)), 'model'))).toBe('"b"');
});

it('refuses too deep or too many values, and counts no bracket inside a string', () => {
  expect(() => childSpans(Buffer.from('['.repeat(129)))).toThrow(Refusal);
  expect(() => childSpans(Buffer.from(`[[${'0,'.repeat(2_000_001)}`))).toThrow(/more than 2000000 values/);
  expect(childSpans(Buffer.from(`["${'['.repeat(500)}"]`))).toHaveLength(1);
});
