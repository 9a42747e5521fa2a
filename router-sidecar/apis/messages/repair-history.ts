// Makes turns that were translated from a chat backend fit for a backend that speaks Messages itself.
import type { RepairHistory } from '../dialect';
import { arrayOf, type JsonObject, objectOf, stringOf } from '../json/value';
import { OWN_MARK, unpackCallId } from '../translate/call-ids';
import { isSealed } from './chat-history';

const blocksOf = (message: unknown): JsonObject[] => arrayOf(objectOf(message).content).map(objectOf);

export const repairMessages: RepairHistory = (body, thorough) => {
  const original = arrayOf(body.messages);
  const messages = original.map((message) => repairMessage(objectOf(message), thorough));
  const repaired = messages.some((message, at) => message !== original[at]) ? { ...body, messages } : body;
  if (!thorough || objectOf(body.thinking).type !== 'enabled' || !beganUnsigned(original)) return repaired;
  // With a thinking budget, a tool loop must have begun with signed thinking. Clearing thinking needs it turned on.
  const management = objectOf(body.context_management);
  const edits = arrayOf(management.edits).filter((edit) => !stringOf(objectOf(edit).type).startsWith('clear_thinking'));
  return { ...repaired, thinking: undefined, context_management: edits.length > 0 ? { edits } : undefined };
};

function repairMessage(message: JsonObject, thorough: boolean): JsonObject | undefined {
  if (!Array.isArray(message.content)) return message;
  const blocks = blocksOf(message);
  const content = blocks.map((block) => repairBlock(block, thorough));
  const isBlank = (block?: JsonObject): boolean => !block || (block.type === 'text' && !stringOf(block.text).trim());
  if (message.role === 'assistant' && content.every(isBlank)) return undefined;
  return content.some((block, at) => block !== blocks[at]) ? { ...message, content } : message;
}

function repairBlock(block: JsonObject, thorough: boolean): JsonObject | undefined {
  if (block.type === 'thinking') {
    return stringOf(block.signature).startsWith(OWN_MARK) || (thorough && !isSealed(block)) ? undefined : block;
  }
  const field = block.type === 'tool_use' ? 'id' : 'tool_use_id';
  const { portableId, extra } = unpackCallId(stringOf(block[field]));
  return extra ? { ...block, [field]: portableId } : block;
}

/** Whether the request is in the middle of a tool loop whose first answer has no signed thinking. */
function beganUnsigned(messages: readonly unknown[]): boolean {
  const isQuestion = (message: unknown): boolean =>
    objectOf(message).role === 'user' && !blocksOf(message).some(({ type }) => type === 'tool_result');
  const loop = messages.slice(messages.findLastIndex(isQuestion) + 1);
  const first = loop.find((message) => objectOf(message).role === 'assistant');
  return first !== undefined && !blocksOf(first).some(isSealed);
}
