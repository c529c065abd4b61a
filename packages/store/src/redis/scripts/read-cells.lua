#!lua flags=no-writes
-- Reads cells of one shard.
-- KEYS: the cursor, then the tile of each cell.
-- ARGV: a JSON list with the field of each cell.
-- Returns a JSON list of values, with false for an empty cell; nil if the shard is gone.
if redis.call('EXISTS', KEYS[1]) == 0 then
  return nil
end
local values = cjson.decode(ARGV[1])
for at = 1, #values do
  values[at] = redis.call('HGET', KEYS[at + 1], values[at])
end
return cjson.encode(values)
