import fc from 'fast-check';
import { JsonSplitter } from './json-splitter';

function split(text: string, chunkSize = Infinity) {
  const splitter = new JsonSplitter('f');
  const items = [];
  for (let at = 0; at < text.length; at += chunkSize) items.push(...splitter.push(text.slice(at, at + chunkSize)));
  splitter.end();
  return items;
}

test('it gives what JSON.parse gives, wherever the chunks are cut', () => {
  const objects = fc.array(fc.dictionary(fc.string(), fc.jsonValue({ maxDepth: 3 }), { maxKeys: 4 }), { maxLength: 4 });
  const property = fc.property(objects, fc.integer({ min: 1, max: 9 }), (rows, chunkSize) => {
    for (const text of [JSON.stringify(rows, null, 1), rows.map((row) => JSON.stringify(row)).join('\n')]) {
      expect(JSON.stringify(split(text, chunkSize).map(({ value }) => value))).toBe(JSON.stringify(rows));
    }
  });
  fc.assert(property, { seed: 1 });
});

test("Python's NaN is a missing value, but only outside a text", () => {
  expect(split('{"a": NaN, "b": "\\": NaN"}')[0].value).toEqual({ a: null, b: '": NaN' });
});

test.each([
  ['{"a":1}\n\n{"a":"cut\n{"a":2}', 'line 3: a quoted text is not closed'],
  ['{"a":1}\n{"a":1,\n{"a":2}', 'line 2: this item is never closed'],
  ['[{"a":1},\n{"a":2}', 'the list is never closed'],
  ['{"a":1}\noops', 'line 2: expected a JSON object'],
  ['[\n{\n"a":1\n"b":2}]', 'line 4: not valid JSON'],
])('%j is refused by line', (text, message) => {
  expect(() => split(text)).toThrow(message);
});
