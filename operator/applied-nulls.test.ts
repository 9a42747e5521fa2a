import { withAppliedNulls } from './applied-nulls';

const spec = (body: object) => ({ variantOf: 'a', request: { body, headers: { a: 'b' } } });
const applied = (text: string) => ({
  name: 'low',
  annotations: { 'kubectl.kubernetes.io/last-applied-configuration': text },
});
const WRITTEN = spec({ effort: 'low', temperature: null, kwargs: { budget: null } });

it.each([{ effort: 'low' }, { effort: 'low', kwargs: {} }])('puts back the nulls that kubectl took from %j', (body) => {
  expect(withAppliedNulls(applied(JSON.stringify({ spec: WRITTEN })), spec(body))).toEqual(WRITTEN);
});

it.each([JSON.stringify({ spec: WRITTEN }), 'not JSON', '{"spec":7}'])(
  'keeps a body that was not applied as %s',
  (text) => expect(withAppliedNulls(applied(text), spec({ effort: 'high' }))).toEqual(spec({ effort: 'high' })),
);
