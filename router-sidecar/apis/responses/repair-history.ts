// Makes items that were translated from a chat backend fit for a backend that speaks Responses itself.
import type { RepairHistory } from '../dialect';
import { arrayOf, type JsonObject, objectOf, stringOf } from '../json/value';
import { OWN_MARK, unpackCallId } from '../translate/call-ids';
import { soundArguments } from '../translate/chat-request';

export const repairInput: RepairHistory = (body, thorough) => {
  const original = arrayOf(body.input);
  const answered = new Set(
    original.map(objectOf).map((item) => stringOf(item.type).endsWith('_output') && item.call_id),
  );
  // A client does not run a call that was cut off, and servers refuse a call that has no result.
  const wasNotRun = (item: JsonObject): boolean =>
    item.status === 'incomplete' && !!item.call_id && !answered.has(item.call_id);
  const input = original.map(objectOf).map((item) => (wasNotRun(item) ? undefined : repairItem(item, thorough)));
  return input.some((item, at) => item !== original[at]) ? { ...body, input } : body;
};

function repairItem(item: JsonObject, thorough: boolean): JsonObject | undefined {
  if (item.type === 'reasoning') {
    // Codex removes an item's id, and then only a refusal tells translated reasoning from the server's own.
    const isOwn = item.id ? stringOf(item.id).startsWith(`rs_${OWN_MARK}`) : thorough && !item.encrypted_content;
    return isOwn ? undefined : item;
  }
  const { portableId, extra } = unpackCallId(stringOf(item.call_id));
  const repaired = extra ? { ...item, call_id: portableId } : item;
  if (item.type !== 'function_call' || typeof item.arguments !== 'string') return repaired;
  const json = soundArguments(item.arguments);
  return json === item.arguments ? repaired : { ...repaired, arguments: json };
}
