-- Posts BODY, COUNT times in all. Where it holds %d, each request has a number of its own there.
wrk.method = "POST"
wrk.body = os.getenv("BODY")
wrk.headers["Content-Type"] = "application/json"
wrk.headers["Authorization"] = "Bearer " .. os.getenv("TOKEN")

local count, shortest = tonumber(os.getenv("COUNT")), tonumber(os.getenv("SHORTEST"))
local started, answered, bad = 0, 0, 0
local NEVER = 3600000

if wrk.body:find("%d", 1, true) then
  local number = tonumber(os.getenv("FIRST_NUMBER"))
  function request()
    number = number + 1
    return wrk.format(nil, nil, nil, (wrk.body:gsub("%%d", string.format("%d", number))))
  end
end

function delay()
  started = started + 1
  return started > count and NEVER or 0
end

-- GraphQL errors come with status 200.
function response(status, _, body)
  answered = answered + 1
  if status ~= 200 or #body < shortest or body:find('"errors"', 1, true) then
    bad = bad + 1
  end
  if answered == count then
    wrk.thread:stop()
    print(bad)
    io.flush()
  end
end

function done(summary, latency)
  local e = summary.errors
  print(string.format(
    '{"requests":%d,"seconds":%f,"errors":%d,"p50":%d,"p99":%d}',
    summary.requests, summary.duration / 1e6, e.connect + e.read + e.write + e.timeout,
    latency:percentile(50), latency:percentile(99)))
end
