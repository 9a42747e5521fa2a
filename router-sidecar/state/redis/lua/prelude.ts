/** The clock, and a call that survives a key of the wrong type. */
export const PRELUDE = `
local time = redis.call('TIME')
local micros = time[1] * 1e6 + time[2]
local now = math.floor(micros / 1000)

-- Redis refuses a lifetime written with an exponent.
local function integer(number)
  return string.format('%d', number)
end

local function failed(reply)
  if type(reply) ~= 'table' or not reply.err then return false end
  if not string.find(reply.err, 'WRONGTYPE', 1, true) then error(reply) end
  return true
end

-- A script that stops half-way is not rolled back, and would stop there again at every retry.
local function call(command, key, ...)
  local reply = redis.pcall(command, key, ...)
  if not failed(reply) then return reply end
  redis.call('DEL', key)
  return redis.call(command, key, ...)
end
`;
