-- Posts BODY. Where it holds %d, each request has a number of its own there.
wrk.method = "POST"
wrk.body = os.getenv("BODY")
wrk.headers["Content-Type"] = "application/json"
wrk.headers["Authorization"] = "Bearer " .. os.getenv("TOKEN")

if wrk.body:find("%d", 1, true) then
  local start, sent = os.time() % 100000 * 1000000, 0
  function request()
    sent = sent + 1
    return wrk.format(nil, nil, nil, (wrk.body:gsub("%%d", string.format("%d", start + sent))))
  end
end

function done(summary, latency)
  local e = summary.errors
  print(string.format(
    '{"requests":%d,"seconds":%f,"bytes":%d,"errors":%d,"p50":%d,"p99":%d}',
    summary.requests, summary.duration / 1e6, summary.bytes,
    e.connect + e.read + e.write + e.status + e.timeout,
    latency:percentile(50), latency:percentile(99)))
end
