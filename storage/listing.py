"""Pages of encoders' ids, filtered and in order.

Redis goes through the encoders a slice at a time. Where one has no entry in an index, since an earlier release stored
it, its record is read instead. So nothing needs a migration.
"""

import json
import re
from typing import Any, NamedTuple

from planecode.storage import keys

_SLICE = 2000  # encoders in one script, during which Redis serves nobody else
_KEYS = keys.ENCODERS, keys.CREATED, keys.NAMES, keys.KINDS
_DATED_CURSOR = re.compile(r"@[0-9]{1,17}")

# A pass is over the "dated" encoders, newest first; over "all", by id; or over the "undated" ones, by id.
_SCAN = """
local encoders, created, names, kinds = unpack(KEYS)
local record_prefix, names_prefix, pass, after, slice, wanted, kind, status, name = unpack(ARGV)
if pass == 'undated' and redis.call('ZCARD', created) == redis.call('ZCARD', encoders) then return '[[], false]' end
local function starting_so(key, most)
    return redis.call('ZRANGEBYLEX', key, '[' .. name, '(' .. name .. '~', 'LIMIT', 0, most)
end
-- Where few names match, their owners are fetched at once, and no other encoder is looked at.
local owners = nil
if name ~= '' then
    local entries = starting_so(names, slice)
    if #entries < tonumber(slice) then
        owners = {}
        for _, entry in ipairs(entries) do owners[string.match(entry, ' (.*)')] = true end
    end
end
local function is_of_kind(id, known)
    if known then return known == kind end
    local description = redis.call('HGET', record_prefix .. id, 'description') or ''
    return string.find(description, '"kind": "' .. kind .. '"', 1, true)
end
local function matches(id, known_kind)
    if owners and not owners[id] then return false end
    if kind ~= '' and not is_of_kind(id, known_kind) then return false end
    if pass == 'undated' and redis.call('ZSCORE', created, id) then return false end
    if status ~= '' and redis.call('HGET', record_prefix .. id, 'status') ~= status then return false end
    return name == '' or owners or #starting_so(names_prefix .. id, 1) > 0
end
local function cursor(id)
    return pass == 'dated' and string.format('@%.0f', redis.call('ZSCORE', created, id)) or id
end
local ids, found = nil, {}
if pass == 'dated' then
    local newest = after == '' and '+inf' or '(' .. string.sub(after, 2)
    ids = redis.call('ZREVRANGEBYSCORE', created, newest, '-inf', 'LIMIT', 0, slice)
else
    ids = redis.call('ZRANGEBYLEX', encoders, after == '' and '-' or '(' .. after, '+', 'LIMIT', 0, slice)
end
local known_kinds = kind ~= '' and #ids > 0 and redis.call('HMGET', kinds, unpack(ids)) or {}
for place, id in ipairs(ids) do
    if matches(id, known_kinds[place]) then found[#found + 1] = {id, cursor(id)} end
    if #found == tonumber(wanted) then break end
end
return cjson.encode({found, #ids == tonumber(slice) and cursor(ids[#ids])})
"""


class Selection(NamedTuple):
    """What is empty selects all."""

    kind: str = ""
    status: str = ""
    name_prefix: str = ""
    newest_first: bool = False  # those that an earlier release stored have no date, and come last


def page_ids(redis: Any, selection: Selection, after: str, limit: int) -> tuple[list[str], str | None]:
    """The ids after a cursor, and the cursor of the next page if there is one."""
    passes = ["all"]
    if selection.newest_first:
        passes = ["dated", "undated"] if not after or _DATED_CURSOR.fullmatch(after) else ["undated"]
    filters = selection.kind, selection.status, selection.name_prefix
    found: list[list[str]] = []  # each id with its cursor; one more than the limit shows that a page follows
    for current in passes:
        while len(found) <= limit:
            wanted = limit + 1 - len(found)
            size = _SLICE if any(filters) or current == "undated" else wanted
            arguments = keys.record(""), keys.names_of(""), current, after, size, wanted, *filters
            matches, after = json.loads(redis.eval(_SCAN, len(_KEYS), *_KEYS, *arguments))
            found += matches
            if not after:
                break
        after = ""
    return [encoder_id for encoder_id, _ in found[:limit]], found[limit - 1][1] if len(found) > limit else None
