import { contains } from './contains';

it.each([
  ['a default that the server added', { a: 1, b: 2 }, { a: 1 }, true],
  ['an empty list or map that the server dropped', {}, { list: [], map: {}, unset: undefined }, true],
  [
    "another controller's container",
    [{ name: 'mesh' }, { name: 'ours', image: 'x' }],
    [{ name: 'ours', image: 'x' }],
    true,
  ],
  ['a changed value', { a: { b: 2 } }, { a: { b: 1 } }, false],
  ['a missing zero', {}, { replicas: 0 }, false],
  ['an extra argument', { args: ['a', 'b'] }, { args: ['a'] }, false],
  ['an extra term in a selector', { selector: { a: '1', b: '2' } }, { selector: { a: '1' } }, false],
])('judges %s', (_name, live, desired, expected) => {
  expect(contains(live, desired)).toBe(expected);
});
