#!lua flags=no-writes
-- Reads cells of one shard.
-- KEYS: the cursor, then the tile of each cell.
-- ARGV: a JSON list with the field of each cell.
-- Returns a JSON list of values, with false for an empty cell, and then the cursor; nil if the shard is gone.
local cursor = redis.call('GET', KEYS[1])
if not cursor then
  return nil
end
local values = cjson.decode(ARGV[1])
for at = 1, #values do
  values[at] = redis.call('HGET', KEYS[at + 1], values[at])
end
values[#values + 1] = cursor
return cjson.encode(values)
