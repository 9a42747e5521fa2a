import { WINDOW_SECONDS } from '../../rate-window';

/**
 * `RateWindow`, in Redis. A window is a string of doubles: its newest second, then each second's requests, newest first,
 * then the same for tokens. Anything else under its key counts as an empty window.
 */
export const RATES = `
local SECONDS = ${WINDOW_SECONDS}
local WINDOW = '<' .. string.rep('d', 1 + 2 * SECONDS)

local function readWindow(key, second)
  local text = call('GET', key)
  local stored = text and #text == 8 * (1 + 2 * SECONDS) and {struct.unpack(WINDOW, text)} or {second}
  -- After a step back of the clock, the window goes on from where it was.
  local passed = stored[1] < second and second - stored[1] or 0
  local window = {}
  for kind = 1, 2 do
    local counts = {}
    for age = 0, SECONDS - 1 do
      local count = age >= passed and stored[2 + (kind - 1) * SECONDS + age - passed] or 0
      counts[age] = count > 0 and count or 0
    end
    window[kind] = counts
  end
  return window
end

local function usedIn(counts)
  local used = 0
  for age = 0, SECONDS - 1 do used = used + counts[age] end
  return used
end

local function report(counts, age, amount)
  if age >= SECONDS then return end
  if amount >= 0 then counts[age] = counts[age] + amount end
  for _, at in ipairs({age, age + 1, age - 1}) do
    if amount < 0 and counts[at] then
      local taken = math.min(counts[at], -amount)
      counts[at], amount = counts[at] - taken, amount + taken
    end
  end
end

local function secondsUntilRoom(counts, amount, limit)
  local excess, seconds = usedIn(counts) + math.min(amount, limit) - limit, 0
  while excess > 0 and seconds < SECONDS do
    seconds = seconds + 1
    excess = excess - counts[SECONDS - seconds]
  end
  return seconds
end

function operations.meter(key, request)
  local second, wanted, seconds = math.floor(now / 1000), request.wanted, 0
  local window = readWindow(KEYS[key], second)
  for kind, counts in ipairs(window) do
    for _, entry in ipairs(request.reports) do
      report(counts, second - math.floor((now - entry.ageMs) / 1000), entry.amounts[kind])
    end
    if wanted then seconds = math.max(seconds, secondsUntilRoom(counts, wanted.amounts[kind], wanted.limits[kind])) end
  end
  local values = {second}
  for kind, counts in ipairs(window) do
    if wanted and seconds == 0 then counts[0] = counts[0] + wanted.amounts[kind] end
    for age = 0, SECONDS - 1 do values[#values + 1] = counts[age] end
  end
  redis.call('SET', KEYS[key], struct.pack(WINDOW, unpack(values)), 'PX', integer(1000 * SECONDS))
  return struct.pack('<ddd', seconds > 0 and 1000 * (second + seconds) - now or 0, usedIn(window[1]), usedIn(window[2]))
end
`;
