"""Pages of encoders' ids, filtered and in order.

Redis looks through the records themselves, a slice at a time. So no index can be out of step with them, and those of
earlier releases need no migration.
"""

import json
import re
from typing import Any, NamedTuple

from planecode.storage import keys

_SLICE = 2000  # encoders in one script, during which Redis serves nobody else
_DATED_CURSOR = re.compile(r"@[0-9]{1,17}")

# A pass is over the "dated" encoders, newest first; over "all", by id; or over the "undated" ones, by id.
_SCAN = """
local encoders, created = unpack(KEYS)
local record_prefix, names_prefix, pass, after, slice, wanted, kind, status, name = unpack(ARGV)
local function matches(id)
    if pass == 'undated' and redis.call('ZSCORE', created, id) then return false end
    if status ~= '' and redis.call('HGET', record_prefix .. id, 'status') ~= status then return false end
    if kind ~= '' and not string.find(redis.call('HGET', record_prefix .. id, 'description') or '', kind, 1, true) then
        return false
    end
    if name == '' then return true end
    return #redis.call('ZRANGEBYLEX', names_prefix .. id, '[' .. name, '(' .. name .. '~', 'LIMIT', 0, 1) > 0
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
for _, id in ipairs(ids) do
    if matches(id) then found[#found + 1] = {id, cursor(id)} end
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
    kind = selection.kind and f'"kind": {json.dumps(selection.kind)}'  # as a stored description spells it
    filters = kind, selection.status, selection.name_prefix
    found: list[list[str]] = []  # each id with its cursor; one more than the limit shows that a page follows
    for name in passes:
        while len(found) <= limit:
            wanted = limit + 1 - len(found)
            size = _SLICE if any(filters) or name == "undated" else wanted
            arguments = keys.record(""), keys.names_of(""), name, after, size, wanted, *filters
            matches, after = json.loads(redis.eval(_SCAN, 2, keys.ENCODERS, keys.CREATED, *arguments))
            found += matches
            if not after:
                break
        after = ""
    return [encoder_id for encoder_id, _ in found[:limit]], found[limit - 1][1] if len(found) > limit else None
