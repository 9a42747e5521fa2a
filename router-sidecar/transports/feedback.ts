import { invalid } from '../apis/conversation';
import type { Feedback } from '../values/decision';

export function readFeedback(fields: { decision?: unknown; quality?: unknown; good?: unknown }): [string, Feedback] {
  const { decision, quality, good } = fields;
  if (typeof decision !== 'string' || decision === '') {
    throw invalid(
      'decision',
      'must be the id from the x-signalbox-decision header, or with feedbackByReplyId that of the reply',
    );
  }
  if ((quality == null) === (good == null)) throw invalid('quality', "or 'good' must be given, but not both");
  if (quality == null) {
    if (typeof good !== 'boolean') throw invalid('good', 'must be true or false');
    return [decision, { good }];
  }
  if (typeof quality !== 'number' || !(quality >= 0 && quality <= 1)) {
    throw invalid('quality', 'must be a number from 0 to 1');
  }
  return [decision, { quality }];
}
