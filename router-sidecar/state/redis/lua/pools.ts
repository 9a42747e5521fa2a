/**
 * A pool is two keys, given one after the other: a hash of each lease's amount, and a sorted set of their expiries.
 * The hash's empty field holds the totals, so that no request has to add the leases up.
 */
export const POOLS = `
local TOTALS, TOTALS_BYTES = '<dddddd', 48
local NEVER = 1e300
local pools = {}

local function forget(pool, amount)
  amount = tonumber(amount) or 0
  pool.holders = math.max(0, pool.holders - 1)
  -- Sums of dollars leave rounding dust.
  pool.held = pool.holders > 0 and math.max(0, pool.held - amount) or 0
end

local function release(pool, lease)
  local amount = call('HGET', pool.key, ':' .. lease)
  call('ZREM', pool.expiries, lease)
  if not amount then return end
  call('HDEL', pool.key, ':' .. lease)
  forget(pool, amount)
  pool.changed = true
end

local function expire(pool)
  for _, lease in ipairs(call('ZRANGEBYSCORE', pool.expiries, '-inf', integer(now))) do release(pool, lease) end
  pool.nextExpiry = tonumber(call('ZRANGE', pool.expiries, 0, 0, 'WITHSCORES')[2]) or NEVER
  -- If the expiries were evicted, the leases would otherwise be held for good.
  if pool.nextExpiry == NEVER then
    call('DEL', pool.key)
    pool.held, pool.holders = 0, 0
  end
  pool.changed = true
end

local function open(index)
  if pools[index] then return pools[index] end
  local pool = {
    key = KEYS[index], expiries = KEYS[index + 1], changed = false,
    held = 0, holders = 0, nextExpiry = NEVER, consumed = 0, consumedUntil = 0, keptUntil = 0,
  }
  pools[index] = pool
  local totals = call('HGET', pool.key, '')
  if totals then
    local held, holders, nextExpiry, consumed, consumedUntil, keptUntil
    if #totals == TOTALS_BYTES then
      held, holders, nextExpiry, consumed, consumedUntil, keptUntil = struct.unpack(TOTALS, totals)
    end
    if held and math.abs(held + holders + nextExpiry + consumed + consumedUntil + keptUntil) < math.huge then
      pool.held, pool.holders, pool.nextExpiry, pool.keptUntil = held, holders, nextExpiry, keptUntil
      if now < consumedUntil then pool.consumed, pool.consumedUntil = consumed, consumedUntil end
    else
      call('DEL', pool.key, pool.expiries)
    end
  end
  if now >= pool.nextExpiry then expire(pool) end
  return pool
end

local function hold(pool, lease, amount, ttl)
  local expiry = now + ttl
  if call('ZADD', pool.expiries, integer(expiry), lease) == 0 then
    local previous = call('HGET', pool.key, ':' .. lease)
    if previous then forget(pool, previous) end
  end
  call('HSET', pool.key, ':' .. lease, amount)
  pool.held, pool.holders = pool.held + amount, pool.holders + 1
  pool.nextExpiry, pool.keptUntil = math.min(pool.nextExpiry, expiry), math.max(pool.keptUntil, expiry)
  pool.changed = true
end

local function consume(pool, amount, ttl)
  pool.consumed, pool.consumedUntil = pool.consumed + amount, now + ttl
  pool.keptUntil = math.max(pool.keptUntil, now + ttl)
  pool.changed = true
end

local function level(pool)
  return struct.pack('<ddd', pool.held, pool.holders, pool.consumed)
end

local function savePools()
  for _, pool in pairs(pools) do
    if pool.changed then
      call('HSET', pool.key, '', struct.pack(
        TOTALS, pool.held, pool.holders, pool.nextExpiry, pool.consumed, pool.consumedUntil, pool.keptUntil))
      local keptUntil = integer(pool.keptUntil)
      call('PEXPIREAT', pool.key, keptUntil)
      call('PEXPIREAT', pool.expiries, keptUntil)
    end
  end
end
`;
