// Langfuse's traces, observations and scores: from a table's export button, the API, or blob storage.
import { arrayOf, isObject, objectOf } from '../../../router-sidecar/apis/json/value';
import { isChat } from '../chat-messages';
import { embedded } from '../embedded';
import { namesPrompt, splitFields } from '../fields';
import { answerText, type ForeignRow, type Format, type Mapped } from './format';

export const langfuseCall: Format = {
  recognises: (row) =>
    row.has('input') &&
    (row.has('usageDetails', 'providedModelName', 'parentObservationId', 'htmlPath', 'bookmarked') ||
      (row.has('traceId') && row.has('type', 'startTime', 'usage')) ||
      (row.has('timestamp') && row.has('name') && row.has('output') && row.has('sessionId', 'userId', 'scores'))),

  map(row) {
    if ((row.get('type') ?? 'GENERATION') !== 'GENERATION') return 'are not generations';
    return {
      id: undefined,
      callIds: [row.get('id'), row.get('traceId')],
      ...inputOf(row.get('input')),
      models: [row.get('model', 'providedModelName', 'metadata.model')],
      response: answerText(row.get('output')),
      inputTokens: row.count('usageDetails.input', 'usage.input', 'usage.promptTokens', 'inputUsage', 'promptTokens'),
      outputTokens: row.count(
        ...['usageDetails.output', 'usage.output', 'usage.completionTokens', 'outputUsage', 'completionTokens'],
      ),
      tags: row.get('tags', 'traceTags'),
      scores: scoresOf(row),
    };
  },
};

export const langfuseScore: Format = {
  recognises: (row) => row.has('traceId') && row.has('name') && row.has('value') && !row.has('input'),
  map: (row) => ({
    gradesCall: row.get('observationId', 'traceId') ?? '',
    scores: row.get('dataType') === 'CATEGORICAL' ? [] : [[String(row.get('name')), row.get('value')]],
  }),
};

/** An input is whatever the application passed: text, messages, a request, or a traced function's arguments. */
function inputOf(saved: unknown): Mapped {
  const input = embedded(saved);
  if (!isObject(input) || isChat(input.messages)) return { input: unquoted(saved) };
  const named = isObject(input.kwargs) ? input.kwargs : input;
  if (Object.keys(named).some(namesPrompt)) return { input: undefined, ...splitFields(named).fields, id: undefined };
  return { input: arrayOf(input.args).length === 1 ? arrayOf(input.args)[0] : input };
}

/** The CSV export writes text as a JSON string. */
const unquoted = (value: unknown): unknown =>
  typeof value === 'string' && value.startsWith('"') ? soleItem(embedded(`[${value}]`), value) : value;

const soleItem = (list: unknown, otherwise: unknown): unknown =>
  arrayOf(list).length === 1 ? arrayOf(list)[0] : otherwise;

/** The API lists scores. The export button gives each a column of its own, which holds a list of numbers. */
function scoresOf(row: ForeignRow): Mapped['scores'] {
  const scores = embedded(row.get('scores'));
  const listed = arrayOf(scores).flatMap((score): [string, unknown][] =>
    isObject(score) && score.dataType !== 'CATEGORICAL' ? [[String(score.name), score.value]] : [],
  );
  const named = Object.entries(objectOf(scores)).map(([name, values]) => [name, [values].flat()] as const);
  const columns = [...Object.entries(row.value), ...named].flatMap(([name, cell]) => {
    const values = name === 'input' || name === 'output' ? [] : arrayOf(embedded(cell));
    return values.filter((value) => typeof value === 'number').map((value): [string, unknown] => [name, value]);
  });
  return [...listed, ...columns];
}
