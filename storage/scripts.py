"""Every change to an encoder's record or tenure, each one atomic Lua script.

A job holds a token, and may write only while the record holds the same one. So a job that was deleted, or given to
another worker, changes nothing. A full Redis refuses a script only at its first write, and never refuses a removal:
scripts that must work then start with one.
"""

from planecode.storage import keys

FRESH_SECONDS = 1  # how long an API process trusts what it has read of an encoder or a name

# A use is written down only once in `interval`, and an API process reports uses only once in FRESH_SECONDS. So an
# encoder is kept for that `grace` past its ttl, and never goes early.
_TIMES = f"""
local function interval(ttl) return math.min(60, ttl / 10) end
local function grace(ttl) return interval(ttl) + {2 * FRESH_SECONDS} end
"""

_PRELUDE = (
    _TIMES
    + """
local record, registration, plan, tenure, own_names = unpack(KEYS)
local encoders, counts, names, created, expiries, kinds, short_leases, long_leases, staging = unpack(KEYS, 6)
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
local function longest_ttl() return tonumber(redis.call('HGET', tenure, 'ttl')) end
local function renew_expiry()
    local ttl = longest_ttl() or 0
    redis.call('ZREM', expiries, id)
    if ttl > 0 then redis.call('ZADD', expiries, now() + ttl + grace(ttl), id) end
end
local function finish(status, reason)
    drop_lease()
    renew_expiry()
    redis.call('HSET', record, 'status', status, 'error', reason)
    redis.call('HINCRBY', counts, status, 1)
end
"""
)

_WITH_TENURE = (
    _PRELUDE
    + f"""
local function owner_of(name)
    local found = redis.call('ZRANGEBYLEX', names, '[' .. name .. ' ', '(' .. name .. '!')[1]
    return found and string.sub(found, #name + 2)
end
local function drop_name(name)
    if owner_of(name) ~= id then return end
    redis.call('ZREM', names, name .. ' ' .. id)
    redis.call('ZREM', own_names, name)
    redis.call('SET', '{keys.dropped_name("")}' .. name, id, 'PX', {1100 * FRESH_SECONDS})
end
local function drop_tenure()
    for _, name in ipairs(redis.call('ZRANGE', own_names, 0, -1)) do drop_name(name) end
    redis.call('UNLINK', tenure, own_names)
    redis.call('ZREM', created, id)
    redis.call('ZREM', expiries, id)
end
local function delete()
    local job = get('job') or ''
    redis.call('ZREM', encoders, id)
    drop_lease()
    drop_tenure()
    redis.call('HDEL', kinds, id)
    return redis.call('UNLINK', record, registration, plan) > 0 and job
end
local function is_taken(name)
    local owner = owner_of(name)
    return owner and owner ~= id and redis.call('ZSCORE', encoders, owner)
end
local function is_alive() return get('status') and get('status') ~= 'failed' end
local function claim(name, ttl, is_new)
    local previous = owner_of(name)
    if name ~= '' and previous ~= id then
        -- A full Redis refuses a new name here, and lets any other claim pass.
        redis.call('ZADD', names, 0, name .. ' ' .. id)
        -- That one is gone: an earlier release deleted it, and left its name.
        if previous then redis.call('ZREM', names, name .. ' ' .. previous) end
    end
    redis.call('ZREM', expiries, id)
    if name ~= '' then redis.call('ZADD', own_names, 0, name) end
    local longest = is_new and tonumber(ttl) or longest_ttl()
    if name == '' or not longest then redis.call('HSET', tenure, 'unnamed', 1) end
    local is_for_ever = tonumber(ttl) == 0 or (longest or 0) == 0
    redis.call('HSET', tenure, 'ttl', is_for_ever and 0 or math.max(longest, tonumber(ttl)))
    renew_expiry()
end
"""
)

CLAIM = (
    _WITH_TENURE
    + """
local name, ttl = unpack(ARGV, 3)
if is_taken(name) then return 'taken' end
if not is_alive() then return 'missing' end
claim(name, ttl)
return 'exists'
"""
)

CREATE = (
    _WITH_TENURE
    + """
local name, ttl, description, kind, lane, chunks, max_queued = unpack(ARGV, 3)
if is_taken(name) then return 'taken' end
if is_alive() then
    claim(name, ttl)
    return 'exists'
end
if redis.call('ZCARD', leases(lane)) >= tonumber(max_queued) then return 'full' end
if not whole(chunks) then return 'evicted' end
local is_new = not get('status')
redis.call('HSET', record, 'description', description, 'lane', lane, 'losses', 0)
redis.call('RENAME', staging, registration)
redis.call('PERSIST', registration)
redis.call('ZADD', encoders, 0, id)
redis.call('HSET', kinds, id, kind)
if is_new then
    drop_tenure()  -- an earlier release leaves it behind when it deletes
    local time = redis.call('TIME')
    redis.call('ZADD', created, string.format('%d%06d', time[1], time[2]), id)
end
claim(name, ttl, is_new)
queue(token)
return 'created'
"""
)

# It writes only when the minute has changed, or the expiry would move by `interval`.
NOTE_USE = (
    _PRELUDE
    + """
if not get('status') then return end
local minute = math.floor(now() / 60) * 60
local ttl = longest_ttl() or 0
local is_due = ttl > 0 and now() + ttl + grace(ttl) >= (redis.call('ZSCORE', expiries, id) or 0) + interval(ttl)
if is_due or tonumber(redis.call('HGET', tenure, 'used')) ~= minute then
    renew_expiry()
    redis.call('HSET', tenure, 'used', minute)
end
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

# The next three answer with the token of the encoder's job if they have deleted it.
DELETE = _WITH_TENURE + "return delete()"

# It answers 0 if the name is not this encoder's, and 1 if the encoder stays.
DROP_NAME = (
    _WITH_TENURE
    + """
if owner_of(ARGV[3]) ~= id then return 0 end
drop_name(ARGV[3])
if redis.call('EXISTS', own_names) == 1 or redis.call('HEXISTS', tenure, 'unnamed') == 1 then return 1 end
return delete() or ''
"""
)

# An encoder cannot be used while its job is unfinished, so that time does not count.
EXPIRE = (
    _WITH_TENURE
    + """
local deadline = redis.call('ZSCORE', expiries, id)
if not deadline or tonumber(deadline) > now() then return false end
if get('status') ~= 'queued' and get('status') ~= 'running' then return delete() end
renew_expiry()
"""
)

READ_TENURES = (
    _TIMES
    + """
local created, expiries = unpack(KEYS)
local rows = {}
for place = 3, #ARGV do
    local id = ARGV[place]
    local ttl, unnamed, used = unpack(redis.call('HMGET', ARGV[1] .. id, 'ttl', 'unnamed', 'used'))
    local names = redis.call('ZRANGE', ARGV[2] .. id, 0, -1)
    local deadline = redis.call('ZSCORE', expiries, id)
    local expires = deadline and ttl and deadline - grace(tonumber(ttl))
    rows[place - 2] = {names, ttl, unnamed, used, redis.call('ZSCORE', created, id), expires}
end
return cjson.encode(rows)
"""
)
