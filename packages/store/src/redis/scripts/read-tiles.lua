#!lua flags=no-writes
-- Reads whole tiles of one shard, together with its cursor.
-- KEYS: the cursor, then the tiles.
-- Returns the cursor or nil, then each tile's fields and values joined by spaces. A key that is no hash reads as one
-- cell that is no number.
local reply = { redis.call('GET', KEYS[1]) }
for at = 2, #KEYS do
  local tile = redis.pcall('HGETALL', KEYS[at])
  reply[at] = tile.err and '0 ?' or table.concat(tile, ' ')
end
return reply
