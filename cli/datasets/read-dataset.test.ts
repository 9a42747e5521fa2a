import { fuzz, jsonLines, useFiles } from '../input/files.fixture';
import { readDataset, readPrompts } from './read-dataset';

const write = useFiles();
let warnings: string[];
const read = (content: string, models?: string[]) => {
  warnings = [];
  return readDataset(write(content), { models, warn: (message) => warnings.push(message) });
};
const outcome = (quality: number, outputTokens: number) => ({ quality, inputTokens: 9, outputTokens });

const CLEAN = [
  {
    id: 'a',
    prompt: 'Say "hi",\nplease',
    tags: ['chat'],
    outcomes: { small: outcome(0.5, 1200), 'GPT-4': outcome(1, 30) },
  },
  { id: 'b', prompt: 'Où?', tags: [], outcomes: { small: outcome(0, 7) } },
];
const LONG = `id,prompt,tags,model,quality,input_tokens,output_tokens
a,"Say ""hi"",\nplease",chat,small,0.5,9,1200
b,Où?,,small,0,9,7
a,"Say ""hi"",\nplease",chat,GPT-4,1,9,30
`;
const WIDE = `id,prompt,tag,input tokens,small,GPT-4,small_output_tokens,GPT-4|completion_tokens
a,"Say ""hi"",\nplease",chat,9,50%,True,"1,200",30
b,Où?,,9,FALSE,,7,
`;
const SPREADSHEET = `sep=;\r\nResults, "week 3"\r\n\r\nID ; Question;Category;Model;Score;Prompt Tokens;Completion Tokens;\r
a; "Say ""hi"",\r\nplease" ;Chat;SMALL;0,5;9;1.200;\r\n;;;;;;;\r\nb;Où?;;small;no;9;7.0;\r
ID;Question;Category;Model;Score;Prompt Tokens;Completion Tokens;\r\na;"Say ""hi"",\r\nplease";chat;gpt-4;yes;9;30;`;
const TSV = LONG.replaceAll(',', '\t').replaceAll('"\t\n', '",\n');
const ARENA = 'prompt,model_a,model_b,winner\nOne,x,y,model_b\nOne,x,z,tie (bothbad)\nTwo,x,y,X\n';

test.each([
  ['JSON Lines', jsonLines(...CLEAN)],
  ['a JSON array', JSON.stringify(CLEAN, null, 2)],
  ['a wrapped array', JSON.stringify({ data: CLEAN })],
  ['long CSV', LONG],
  ['long TSV', TSV],
  ['wide CSV', WIDE],
  ["a spreadsheet's export, with a title, blank rows and its own spellings", SPREADSHEET],
])('%s gives the same examples', async (_, content) => {
  expect(await read(content, ['small', 'GPT-4'])).toEqual(CLEAN);
  expect(warnings).toEqual([]);
  expect(await readPrompts(write(content))).toEqual(CLEAN.map(({ id, prompt }) => ({ id, prompt })));
});

test('missing token counts come from the texts, and then from the same model on other rows', async () => {
  const [first, second] = await read('prompt,m,m_response\none two three,True,four five six seven\neight,False,\n');
  expect(first).toMatchObject({ id: 'row-1', outcomes: { m: { quality: 1, inputTokens: 3, outputTokens: 4 } } });
  expect(second.outcomes.m.outputTokens).toBe(4);
});

test('it says what it ignored, left out and assumed', async () => {
  const examples = await read('prompt,m,notes,year\na,1,fine,2024\nb,,,2024\nc,0,yes,1\nd,1,odd,2025\ne,1,bad,2025\n');
  expect(examples.map(({ outcomes }) => Object.keys(outcomes))).toEqual([['m'], ['m'], ['m'], ['m']]);
  expect(warnings.join('\n')).toMatch(/notes, year.*\n.*1 of 5 rows.*\n.*256 tokens/);
});

test('repeated samples are averaged', async () => {
  const [{ outcomes }] = await read('prompt,model,quality,outputTokens\nq,m,1,10\nq,m,0,30\n');
  expect(outcomes.m).toMatchObject({ quality: 0.5, outputTokens: 20 });
});

test('comparisons become preferences, in each layout', async () => {
  const expected = [
    [
      { winner: 'y', loser: 'x' },
      { winner: 'x', loser: 'z', tie: true },
    ],
    [{ winner: 'x', loser: 'y' }],
  ];
  for (const content of [
    ARENA,
    'prompt,model_a,model_b,winner_model_a,winner_model_b,winner_tie\nOne,x,y,0,1,0\nOne,x,z,0,0,1\nTwo,x,y,1,0,0\n',
    'prompt,winner,loser,tie\nOne,y,x,\nOne,x,z,true\nTwo,x,y,false\n',
    jsonLines({ prompt: 'One', preferences: expected[0] }, { prompt: 'Two', preferences: expected[1] }),
  ]) {
    expect((await read(content)).map(({ preferences }) => preferences)).toEqual(expected);
  }
});

test('decision logs are joined by id in any order, without the ungraded or the log messages among them', async () => {
  const format = 'signalbox.decision-log/v1';
  const served = (id: string) => ({
    format,
    id,
    prompt: `p${id}`,
    outcomes: { m: { inputTokens: 9, outputTokens: 5 } },
  });
  const graded = (id: string, quality: number) => ({ format, id, outcomes: { m: { quality } } });
  const noise = { level: 'info', msg: 'listening' };
  expect(
    await read(
      jsonLines(graded('1', 0.25), noise, served('1'), served('2'), served('3'), graded('3', 0), graded('4', 1)),
    ),
  ).toEqual([
    { id: '1', prompt: 'p1', tags: [], outcomes: { m: outcome(0.25, 5) } },
    { id: '3', prompt: 'p3', tags: [], outcomes: { m: outcome(0, 5) } },
  ]);
  expect(warnings).toEqual([expect.stringContaining('2 of 4')]);
});

test.each([
  ['judge', 'thumb', 1],
  ['judge', 'score', 1],
  ['judge', undefined, 1],
  [undefined, 'score', 1],
  [undefined, undefined, 0.5],
])('a logged grade of 0 from %s and one of 1 from %s come to %d, in any order', async (first, second, quality) => {
  const line = { format: 'signalbox.decision-log/v1', id: '1' };
  const a = { ...line, prompt: 'p', outcomes: { m: { inputTokens: 9, outputTokens: 5 } } };
  const b = { ...line, source: first, outcomes: { m: { quality: 0 } } };
  const c = { ...line, source: second, outcomes: { m: { quality: 1 } } };
  for (const lines of [jsonLines(a, b, c), jsonLines(a, c, b), jsonLines(b, c, a), jsonLines(c, a, b)])
    expect(await read(lines)).toEqual([{ id: '1', prompt: 'p', tags: [], outcomes: { m: outcome(quality, 5) } }]);
});

test("a spreadsheet's errors and empty prompts cost only their own rows, which are named", async () => {
  const rows = ['"a\nb",m,1,5', 'c,m,#DIV/0!,5', ',m,1,5', '#REF!,m,1,5', 'd,#NAME?,1,5', 'e,m,0,#WERT!'];
  const examples = await read(['prompt,model,quality,output_tokens', ...rows].join('\n'));
  expect(examples.map(({ prompt, outcomes }) => [prompt, outcomes.m.quality])).toEqual([
    ['a\nb', 1],
    ['e', 0],
  ]);
  expect(warnings[0]).toMatch(/4 row.*error.*lines 4 \(row 3\), 6 \(row 5\), 7 \(row 6\), 8 \(row 7\)$/);
  expect(warnings[1]).toMatch(/2 row.*empty prompt.*lines 5 \(row 4\), 6 \(row 5\)$/);
});

test.each([
  ['prompt,model,rating\na,m,1\nb,m,4\nc,m,5\n', undefined, [0, 0.75, 1]],
  ['prompt,m,n,year\na,1,1,2024\nb,1,3,2024\n', undefined, [0, 0]],
  ['prompt,m,difficulty\na,1,3\nb,0,5\n', undefined, [1, 0]],
  ['prompt,m\na,1\nb,1\n', undefined, [1, 1]],
  ['prompt,m\na,1\nb,8\nc,50%\n', [0, 10] as const, [0.1, 0.8, 0.5]],
])('the grades of %j on the scale %j are %j', async (content, scale, qualities) => {
  const examples = await readDataset(write(content), { scale, warn: () => {} });
  expect(examples.map(({ outcomes }) => outcomes.m.quality)).toEqual(qualities);
});

test('several files are one data set: joined by request, each with its own scale and ids', async () => {
  const paths = [write('id,prompt,x\n1,a,1\n2,b,0\n', 'first'), write('id,prompt,y\n1,b,5\n2,c,1\n', 'second')];
  warnings = [];
  const examples = await readDataset(paths, { warn: (message) => warnings.push(message) });
  expect(examples.map(({ prompt, outcomes: { x, y } }) => [prompt, x?.quality, y?.quality])).toEqual([
    ['a', 1, undefined],
    ['b', 0, 1],
    ['c', undefined, 0],
  ]);
  expect(warnings[0]).toContain('second: read the grades as 1 to 5');
});

test('one question under two system prompts is two requests, each paid for whole', async () => {
  const examples = await read('system,prompt,model,quality\nbe very very brief,why,m,1\n,why,m,0\n');
  expect(examples.map(({ prompt, outcomes }) => [prompt, outcomes.m.inputTokens])).toEqual([
    ['why', 5],
    ['why', 1],
  ]);
});

test('a model may be called __proto__', async () => {
  for (const content of ['prompt,__proto__\nq,1\n', '{"prompt":"q","outcomes":{"__proto__":1}}']) {
    expect(Object.keys((await read(content))[0].outcomes)).toEqual(['__proto__']);
  }
});

test.each([
  ['Title\nprompt,m\n"a\nb",1\nc,7\nd,0\n', 'line 5: quality of "m" is "7", but must be from 0 to 1'],
  ['prompt,m\na,5\nb,four\n', 'line 3: quality of "m" is "four", but must be from 1 to 5'],
  ['prompt,m\na,1\nb, with comma,1\n', 'line 3: the row has 3 cells, but the header has 2'],
  ['prompt,m\na,1\n"b,1\nc,0\n', 'line 3: a quote opens'],
  ['prompt\tm\na\t1\n"Hi" he said\t1\n', 'line 3: text follows a closing quote'],
  ['prompt,m,M\na,1,0\n', 'line 1: two columns are named "M"'],
  ['id,prompt,m\n1,a,1\n1,b,1\n', 'line 3: id "1" is already used on line 2'],
  ['prompt,model,quality,outputTokens\na,m,1,-3\n', 'line 2: outputTokens of "m" is "-3"'],
  ['prompt,model_a,model_b,winner\na,x,y,z\n', 'line 2: winner is "z"'],
  ['sentence,m\na,1\n', 'a column named "prompt"'],
  ['prompt,m\na,85\nb,90\n', 'ignored the column(s) m'],
  ['{"id":"a","outcomes":{}}', 'line 1: the row has no "prompt"'],
  ['{"format":"signalbox.decision-log/v2"}', 'cannot read the format'],
  ['', 'holds no rows'],
])('%j is refused with its line and cause', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test("a prompt is read without an agent's additions, as it is routed", async () => {
  const prompt = '<system-reminder>Be brief</system-reminder>\nName a river';
  expect(
    await readDataset(write(jsonLines({ prompt, outcomes: { m: { quality: 1, outputTokens: 1 } } }))),
  ).toMatchObject([{ prompt: 'Name a river' }]);
});

test('readPrompts takes chat messages and plain lines, and never looks at outcomes', async () => {
  const messages = [
    { role: 'user', content: 'Name two rivers' },
    { role: 'user', content: [{ type: 'text', text: 'And a third?' }] },
  ];
  expect(await readPrompts(write(jsonLines({ id: 7, messages, outcomes: 'broken' })))).toEqual([
    { id: '7', prompt: 'Name two rivers\nAnd a third?' },
  ]);
  expect((await readPrompts(write('One, two\n\nThree', 'prompts.txt'))).map(({ prompt }) => prompt)).toEqual([
    'One, two',
    'Three',
  ]);
});

test('a damaged file is read or refused, and what is read is sound', async () => {
  await fuzz([jsonLines(...CLEAN), JSON.stringify(CLEAN), LONG, WIDE, SPREADSHEET, ARENA], write, async (path) => {
    for (const { outcomes } of await readDataset(path, { warn: () => {} })) {
      for (const { quality, inputTokens, outputTokens } of Object.values(outcomes)) {
        expect(quality >= 0 && quality <= 1 && Number.isFinite(inputTokens + outputTokens)).toBe(true);
      }
    }
  });
});

test.each([
  ['nested', jsonLines({ prompt: 'p', outcomes: { a: { quality: 1, conclusion: 4 }, b: { quality: 0 } } })],
  ['long', 'prompt,model,quality,conclusion\np,a,1,4\np,a,1,4\np,b,0,5\np,b,0,6\n'],
  ['wide', 'prompt,a,b,a_conclusion,b_conclusion\np,1,0,4,\n'],
])('a conclusion is read from the %s layout, unless repeated answers differ in it', async (_, content) => {
  const [{ outcomes }] = await read(content);
  expect([outcomes.a.conclusion, outcomes.b.conclusion]).toEqual(['4', undefined]);
});

test('MODEL@EFFORT is the variant MODEL-EFFORT, unless it has a price of its own', async () => {
  const [{ outcomes }] = await read('prompt,m@low,m@high\np,0,1\n', ['m-low', 'm-high', 'm@high']);
  expect(Object.keys(outcomes)).toEqual(['m-low', 'm@high']);
});
