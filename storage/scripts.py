"""Every change to an encoder's record, each one atomic Lua script.

A job holds a token, and may write only while the record holds the same one. So a job that was deleted, or given to
another worker, changes nothing. A full Redis refuses a script only at its first write, and never refuses a removal:
scripts that must work then start with one.
"""

_PRELUDE = """
local record, registration, plan, encoders, counts, short_leases, long_leases, staging = unpack(KEYS)
local id, token = ARGV[1], ARGV[2]
local function get(name) return redis.call('HGET', record, name) end
local function leases(lane) return lane == 'short' and short_leases or long_leases end
local function drop_lease() redis.call('ZREM', short_leases, id) redis.call('ZREM', long_leases, id) end
local function now() local time = redis.call('TIME') return time[1] + time[2] / 1e6 end
local function renew_lease() redis.call('ZADD', leases(get('lane')), now(), id) end
local function unfinished() return get('job') == token and (get('status') == 'queued' or get('status') == 'running') end
local function whole(chunks) return redis.call('HLEN', staging) == tonumber(chunks) end
local function queue(new_token)
    redis.call('HSET', record, 'status', 'queued', 'progress', 0, 'error', '', 'job', new_token)
    renew_lease()
    return get('lane')
end
local function finish(status, reason)
    drop_lease()
    redis.call('HSET', record, 'status', status, 'error', reason)
    redis.call('HINCRBY', counts, status, 1)
end
"""

CREATE = (
    _PRELUDE
    + """
local description, lane, chunks, max_queued = unpack(ARGV, 3)
if get('status') and get('status') ~= 'failed' then return 'exists' end
if redis.call('ZCARD', leases(lane)) >= tonumber(max_queued) then return 'full' end
if not whole(chunks) then return 'evicted' end
redis.call('HSET', record, 'description', description, 'lane', lane, 'losses', 0)
redis.call('RENAME', staging, registration)
redis.call('PERSIST', registration)
redis.call('ZADD', encoders, 0, id)
queue(token)
return 'created'
"""
)

START = (
    _PRELUDE
    + """
if not unfinished() then return false end
drop_lease()
renew_lease()
if get('status') == 'queued' then redis.call('HINCRBY', counts, 'started', 1) end
redis.call('HSET', record, 'status', 'running')
return 1
"""
)

RENEW = (
    _PRELUDE
    + """
if unfinished() then
    drop_lease()
    renew_lease()
    if ARGV[3] then redis.call('HSET', record, 'progress', ARGV[3]) end
end
return get('job') == token
"""
)

# A plan has an expiry, a century away, so that a volatile-* eviction policy takes plans and never registrations.
PUBLISH = (
    _PRELUDE
    + """
local description, profile, chunks = unpack(ARGV, 3)
if not unfinished() then return 'superseded' end
if not whole(chunks) then return 'evicted' end
finish('ready', '')
redis.call('RENAME', staging, plan)
redis.call('EXPIRE', plan, 3153600000)
redis.call('HSET', record, 'progress', 1, 'description', description, 'profile', profile)
return 'published'
"""
)

FAIL = _PRELUDE + "if unfinished() then finish('failed', ARGV[3]) end"

REQUEUE = (
    _PRELUDE
    + """
local new_token, silence, max_losses, reason = unpack(ARGV, 3)
if not unfinished() then return false end
if now() - (redis.call('ZSCORE', leases(get('lane')), id) or 0) < tonumber(silence) then return false end
drop_lease()
if max_losses and get('status') == 'running' then
    redis.call('HINCRBY', counts, 'lost', 1)
    if redis.call('HINCRBY', record, 'losses', 1) >= tonumber(max_losses) then
        finish('failed', reason)
        return false
    end
end
return queue(new_token)
"""
)

DEMOTE = (
    _PRELUDE
    + """
if not unfinished() then return false end
drop_lease()
redis.call('HSET', record, 'lane', 'long')
return queue(ARGV[3])
"""
)

RECOMPUTE = (
    _PRELUDE
    + """
if get('job') ~= token or get('status') ~= 'ready' then return false end
redis.call('UNLINK', plan)
redis.call('HSET', record, 'losses', 0)
return queue(ARGV[3])
"""
)

# The job finds the description again.
REPAIR = (
    _PRELUDE
    + """
if redis.call('UNLINK', record) == 0 then return false end
redis.call('UNLINK', plan)
drop_lease()
redis.call('HSET', record, 'description', '{}', 'lane', 'short', 'losses', 0)
return queue(ARGV[3])
"""
)

DELETE = (
    _PRELUDE
    + """
local job = get('job') or ''
redis.call('ZREM', encoders, id)
drop_lease()
return redis.call('UNLINK', record, registration, plan) > 0 and job
"""
)
