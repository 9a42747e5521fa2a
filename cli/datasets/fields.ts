// The names that people give to the columns and keys of a data file.

/** Within a field, the earlier spelling wins when a file has both. Case, spaces and punctuation do not count. */
const SPELLINGS = {
  format: ['format'],
  id: ['id', 'promptid', 'sampleid', 'questionid', 'customid'],
  prompt: ['prompt', 'userprompt', 'usermessage'],
  question: ['question', 'query'],
  instruction: ['instruction'],
  input: ['input'],
  text: ['text'],
  messages: ['messages', 'conversations', 'conversation', 'chat'],
  system: ['systemprompt', 'systemmessage', 'system', 'instructions'],
  history: ['history', 'chathistory'],
  context: ['context', 'contexts', 'retrievedcontexts', 'passage', 'document'],
  choices: ['choices', 'options'],
  tools: ['tools'],
  toolChoice: ['toolchoice'],
  responseFormat: ['responseformat'],
  request: ['request', 'requestbody'],
  tags: ['tags', 'tag', 'category', 'domain', 'subject', 'task', 'evalname'],
  reference: ['reference', 'answer', 'expected', 'expectedoutput', 'groundtruth', 'gold', 'target', 'solution'],
  outcomes: ['outcomes'],
  preferences: ['preferences'],
  model: ['model', 'modelname', 'backend'],
  quality: ['quality', 'score', 'correct', 'iscorrect', 'grade', 'accuracy', 'rating'],
  inputTokens: ['inputtokens', 'prompttokens'],
  outputTokens: ['outputtokens', 'completiontokens'],
  response: ['response', 'modelresponse', 'completion', 'output'],
  conclusion: ['conclusion'],
  seconds: ['seconds'],
  similarity: ['similarity'],
  negativeLogLikelihood: ['negativeloglikelihood', 'nll'],
  cost: ['cost', 'totalcost'],
  winner: ['winner', 'chosenmodel', 'preferred'],
  loser: ['loser', 'rejectedmodel'],
  tie: ['tie', 'winnertie'],
  modelA: ['modela', 'model1'],
  modelB: ['modelb', 'model2'],
  winnerA: ['winnermodela'],
  winnerB: ['winnermodelb'],
  responseA: ['responsea', 'response1'],
  responseB: ['responseb', 'response2'],
} as const;

export type Field = keyof typeof SPELLINGS;
export type Fields = Partial<Record<Field, unknown>>;

const FIELDS = new Map<string, { field: Field; rank: number }>(
  Object.entries(SPELLINGS).flatMap(([field, names]) =>
    names.map((name, rank) => [name, { field: field as Field, rank }] as const),
  ),
);

/** The fields that can hold what was asked. */
export const ASKING: readonly Field[] = ['prompt', 'question', 'instruction', 'input', 'text', 'messages', 'request'];

/** Every row repeats the same few names. */
const simplified = new Map<string, string>();
const MOST_REMEMBERED_NAMES = 10_000;

export function simplify(name: string): string {
  const simple = simplified.get(name) ?? name.toLowerCase().replace(/[^\p{L}\p{N}]/gu, '');
  if (simplified.size < MOST_REMEMBERED_NAMES) simplified.set(name, simple);
  return simple;
}

export function namesPrompt(name: string): boolean {
  return ASKING.some((field) => field === fieldNamed(name));
}

export function namesRequestPart(name: string): boolean {
  return namesPrompt(name) || ['system', 'history', 'context', 'choices'].includes(fieldNamed(name) ?? '');
}

export function fieldNamed(name: string): Field | undefined {
  return FIELDS.get(simplify(name))?.field;
}

/** Sorts a row's entries into the fields that we know and the others. */
export function splitFields(row: Record<string, unknown>): { fields: Fields; others: [string, unknown][] } {
  const fields: Fields = {};
  const ranks: Partial<Record<Field, number>> = {};
  const others: [string, unknown][] = [];
  for (const [name, value] of Object.entries(row)) {
    const known = FIELDS.get(simplify(name));
    if (!known) others.push([name, value]);
    else if (known.rank < (ranks[known.field] ?? Infinity)) {
      fields[known.field] = value;
      ranks[known.field] = known.rank;
    }
  }
  return { fields, others };
}
