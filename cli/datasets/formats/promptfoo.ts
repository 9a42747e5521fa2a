// What `promptfoo eval --output` writes as JSON or JSON Lines.
import { arrayOf, objectOf } from '../../../router-sidecar/apis/json/value';
import { answerText, type Format } from './format';

/** The values of its `failureReason`. */
const ASSERTION_FAILED = 1;
const CALL_FAILED = 2;

export const promptfoo: Format = {
  recognises: (row) =>
    row.has('provider') && row.has('success', 'gradingResult') && row.get('prompt.raw') !== undefined,

  map(row) {
    // An answer that failed an assertion has an `error` too, and may be empty.
    const wasGraded = row.get('gradingResult') !== undefined || row.get('failureReason') === ASSERTION_FAILED;
    const unanswered = !wasGraded && row.get('error') !== undefined && objectOf(row.get('response')).output == null;
    if (row.get('failureReason') === CALL_FAILED || unanswered) return 'record a failed call';
    const provider = String(row.get('provider.id', 'provider'));
    const equals = arrayOf(row.get('testCase.assert')).find((check) => objectOf(check).type === 'equals');
    return {
      id: undefined,
      prompt: row.get('prompt.raw'),
      reference: objectOf(equals).value,
      models: [
        provider.replace(/^(?!https?:|file:)[\w-]+:((chat|completion|responses|messages):)?/, ''),
        provider,
        row.get('provider.label'),
      ],
      response: answerText(row.get('response.output')),
      inputTokens: row.count('response.tokenUsage.prompt'),
      outputTokens: row.count('response.tokenUsage.completion'),
      seconds: row.get('response.cached') ? undefined : Number(row.get('latencyMs')) / 1000 || undefined,
      quality: row.get('score', 'success'),
      scores: Object.entries(objectOf(row.get('namedScores'))),
    };
  },
};
