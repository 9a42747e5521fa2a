import { WRITER_TTL_MS } from '../../store';
import { LISTS } from './lists';
import { POOLS } from './pools';
import { PRELUDE } from './prelude';
import { QUEUES } from './queues';
import { RATES } from './rates';
import { RECORDS } from './records';

export type OperationName =
  | 'acquire'
  | 'leaveQueues'
  | 'exchange'
  | 'meter'
  | 'putNotes'
  | 'getNotes'
  | 'mark'
  | 'append'
  | 'readList'
  | 'read'
  | 'replace';

/**
 * Runs a list of operations, given as JSON in ARGV[1], and gives a reply for each. In the JSON, a key is an index
 * into KEYS, and bytes are an index into ARGV. Numbers go back packed, since Redis would cut them to integers.
 */
export const STORE_SCRIPT = `${PRELUDE}${POOLS}${RECORDS}
local operations = {}
${LISTS}${QUEUES}${RATES}
-- Each option is a count, then that many claims of pool, amount, ttl and limit. They come as doubles, not as JSON,
-- because the first option nearly always fits and the others need never be read.
function operations.acquire(lease, options, turn)
  local bytes, offset = ARGV[options], 1
  local taken, option, tried, queues, awaited = -1, 0, {}, {}, {}
  for _, entry in ipairs(turn and turn.queues or {}) do queues[entry[1]] = entry[2] end
  while taken < 0 and offset < #bytes do
    local count, first = struct.unpack('<d', bytes, offset)
    offset = first + 32 * count
    local lacking = {}
    for at = first, offset - 1, 32 do
      local index, amount, _, limit = struct.unpack('<dddd', bytes, at)
      local pool = open(index)
      tried[#tried + 1] = pool
      local used = pool.held + pool.consumed
      local fits = used + amount <= limit and (not queues[index] or allows(queues[index], turn, limit - used))
      if not fits then lacking[#lacking + 1] = index end
    end
    if #lacking == 1 then awaited[#awaited + 1] = queues[lacking[1]] end
    if #lacking == 0 then
      for at = first, offset - 1, 32 do
        local index, amount, ttl = struct.unpack('<ddd', bytes, at)
        hold(open(index), lease, amount, ttl)
        if queues[index] and turn.keepMs then keepPlace(queues[index], turn, true) end
      end
      taken = option
    end
    option = option + 1
  end
  if taken < 0 and turn and turn.keepMs then
    for _, queue in ipairs(awaited) do keepPlace(queue, turn, false) end
  end
  for at, pool in ipairs(tried) do tried[at] = level(pool) end
  return struct.pack('<d', taken) .. table.concat(tried)
end

local function apply(list, writes)
  for _, entry in ipairs(writes.setAside) do
    local version, body = read(list, entry[1])
    if version > 0 and version == entry[3] then
      write(list, entry[2], body, 0)
      remove(list, entry[1])
    end
  end
  for _, entry in ipairs(writes.additions) do add(list, entry[1], ARGV[entry[2]], entry[3]) end
  for _, entry in ipairs(writes.holds) do hold(open(entry[1]), entry[4], entry[2], entry[3]) end
  for _, entry in ipairs(writes.releases) do release(open(entry[1]), entry[2]) end
  for _, entry in ipairs(writes.consumptions) do consume(open(entry[1]), entry[2], entry[3], entry[4]) end
end

local function recover(list, recovery)
  for _, entry in ipairs(recovery.records) do putBack(list, entry[1], ARGV[entry[2]]) end
  for _, entry in ipairs(recovery.pools) do revoke(open(entry[1]), recovery.writer, entry[2]) end
end

function operations.exchange(request)
  local epoch = call('GET', KEYS[request.epoch])
  if not epoch then
    epoch = request.newEpoch
    redis.call('SET', KEYS[request.epoch], epoch)
  end
  -- The sequence is written first: a full Redis refuses only a script's first write, so then nothing is applied.
  local last = tonumber(call('GET', KEYS[request.writer])) or 0
  if not (last > 0 and last < 2 ^ 53) then last = 0 end
  local lost = request.sequence > last + 1 and not request.recovery
  local fresh = request.sequence > last and not lost
  redis.call('SET', KEYS[request.writer], integer(fresh and request.sequence or last), 'PX', '${WRITER_TTL_MS}')
  watched = request.sequence > 1
  if fresh and request.recovery then recover(request.list, request.recovery) end
  if fresh then apply(request.list, request.writes) end

  local changed, levels = {}, {}
  for at, entry in ipairs(request.records) do
    if entry[2] == 0 or not hasVersion(entry[1], entry[2]) then
      local version, body = read(request.list, entry[1])
      if version ~= entry[2] then changed[#changed + 1] = {at - 1, struct.pack('<d', version), body} end
    end
  end
  for at, pool in ipairs(request.pools) do levels[at] = level(open(pool)) end
  return {epoch, changed, table.concat(levels), lost and 1 or 0}
end

function operations.putNotes(keys, value, ttl)
  for _, key in ipairs(keys) do redis.call('SET', KEYS[key], ARGV[value], 'PX', integer(ttl)) end
  return 0
end

function operations.getNotes(keys)
  local notes = {}
  for at, key in ipairs(keys) do notes[at] = call('GET', KEYS[key]) end
  return notes
end

function operations.mark(key, index, ttl)
  local before = call('SETBIT', KEYS[key], index, 1)
  redis.call('PEXPIRE', KEYS[key], integer(ttl))
  return before
end

function operations.read(list, record)
  local version, body = read(list, record)
  if version == 0 then remove(list, record) end
  return version > 0 and body
end

function operations.replace(list, old, new)
  for _, record in ipairs(old) do remove(list, record) end
  for _, entry in ipairs(new) do write(list, entry[1], ARGV[entry[2]], 0) end
  return 0
end

local replies = {}
local succeeded, failure = pcall(function()
  for at, operation in ipairs(cjson.decode(ARGV[1])) do replies[at] = operations[operation[1]](unpack(operation, 2)) end
end)
-- Even after a failure, the totals must agree with the leases that were written.
savePools()
if succeeded then return replies end
return redis.error_reply(type(failure) == 'table' and failure.err or failure)
`;
