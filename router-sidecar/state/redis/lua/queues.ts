/** Longer than any place is kept. It clears away an idle queue, and bounds what a step back of the clock can prolong. */
const LONGEST_PLACE_MS = 10_000;
/** Bounds the work of one claim. Past it, a request may go before its turn, but never before a higher priority. */
const MOST_COMPARED = 256;

/**
 * `PoolQueue`, in Redis. A queue is two keys, given one after the other: a sorted set of routers, by priority and then by
 * the virtual time of their turn; and a hash of each router's expiry, turn and caller, with the virtual times.
 */
export const QUEUES = `
local function rankOf(priority, start)
  return start - priority * 2 ^ 40
end

local function placeOf(queue, router)
  local expiry, start, flow = string.match(call('HGET', KEYS[queue + 1], ':' .. router) or '', '^(%d+) (%d+) (.*)$')
  return tonumber(expiry) or 0, tonumber(start), flow
end

local function leave(queue, router)
  call('ZREM', KEYS[queue], router)
  call('HDEL', KEYS[queue + 1], ':' .. router)
end

-- Gives the virtual time of a request's turn, of the last turn at its priority, and of its caller's next.
local function timesOf(queue, turn)
  local last, own = unpack(call('HMGET', KEYS[queue + 1], integer(turn.priority), turn.flow))
  last, own = tonumber(last) or 0, tonumber(own) or 0
  local _, start, flow = placeOf(queue, turn.router)
  return flow == turn.flow and start or math.max(last, own), last, own
end

local function allows(queue, turn, free)
  local rank = turn.keepMs and rankOf(turn.priority, (timesOf(queue, turn))) or rankOf(turn.priority - 1, 0)
  local places = call('ZRANGEBYSCORE', KEYS[queue], '-inf', '(' .. integer(rank), 'WITHSCORES', 'LIMIT', 0, ${MOST_COMPARED})
  for at = 1, #places, 2 do
    local expiry = placeOf(queue, places[at])
    if expiry <= now or expiry > now + ${LONGEST_PLACE_MS} then
      leave(queue, places[at])
    elseif places[at] ~= turn.router then
      free = free - 1
      if free <= 0 or tonumber(places[at + 1]) < rankOf(turn.priority, 0) then return false end
    end
  end
  return true
end

local function keepPlace(queue, turn, isServed)
  local start, last, own = timesOf(queue, turn)
  local flow = turn.flow
  if isServed then
    call('HSET', KEYS[queue + 1], integer(turn.priority), integer(math.max(start, last)), flow, integer(math.max(start, own) + 1))
    start, flow = start + 1, ''
  end
  call('ZADD', KEYS[queue], integer(rankOf(turn.priority, start)), turn.router)
  call('HSET', KEYS[queue + 1], ':' .. turn.router, integer(now + turn.keepMs) .. ' ' .. integer(start) .. ' ' .. flow)
  for key = queue, queue + 1 do call('PEXPIRE', KEYS[key], ${LONGEST_PLACE_MS}) end
end

function operations.leaveQueues(router, queues)
  for _, queue in ipairs(queues) do leave(queue, router) end
  return 0
end
`;
