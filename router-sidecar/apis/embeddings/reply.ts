import { arrayOf } from '../json/value';
import { chatReply } from '../chat/reply';
import type { ReplyFormat } from '../dialect';

export const embeddingsReply: ReplyFormat = {
  ...chatReply,
  readReply(reply, tally) {
    chatReply.readReply(reply, tally);
    return arrayOf(reply.data).length > 0;
  },
};
