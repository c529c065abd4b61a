#!lua
-- Replaces tiles of one shard, unless its cursor has moved.
-- KEYS: the cursor, then bands.
-- ARGV: the expected cursor, or ''; the new cursor; a JSON list that holds, for each band, a list of fields; and their
--       tiles, each after its length in two bytes. A tile of no bytes is removed.
-- Returns 1 if it wrote, else 0.
if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then
  return 0
end
local bands, bytes, at, take = cjson.decode(ARGV[3]), ARGV[4], 1, struct.unpack

-- Redis never rolls back. If a damaged key stops the script half-way, the cursor says so and the index is refilled.
redis.call('SET', KEYS[1], 'torn')
for band, fields in ipairs(bands) do
  local puts, count = {}, 0
  for index = 1, #fields do
    local tile
    tile, at = take('<Hc0', bytes, at)
    if tile == '' then
      redis.call('HDEL', KEYS[band + 1], fields[index])
    else
      puts[count + 1], puts[count + 2], count = fields[index], tile, count + 2
    end
  end
  if count > 0 then
    redis.call('HSET', KEYS[band + 1], unpack(puts))
  end
end
redis.call('SET', KEYS[1], ARGV[2])
return 1
