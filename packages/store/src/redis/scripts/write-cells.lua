#!lua
-- Combines values into the cells of one shard, unless its cursor has moved.
-- KEYS: the cursor, then the tiles.
-- ARGV: the expected cursor, or ''; the new cursor; put, sum, max or min; a JSON list that holds, for each tile, its
--       number of cells and then each field and value as text.
-- Returns 1 if it wrote, else 0.
local call, operation = redis.call, ARGV[3]
if (call('GET', KEYS[1]) or '') ~= ARGV[1] then
  return 0
end
local list = cjson.decode(ARGV[4])

-- Redis never rolls back. If a damaged tile stops the script half-way, the cursor says so and the index is refilled.
call('SET', KEYS[1], 'torn')
local at = 1
for index = 2, #KEYS do
  local tile, last = KEYS[index], at + 2 * list[at]
  if operation == 'put' then
    call('HSET', tile, unpack(list, at + 1, last))
  elseif operation == 'sum' then
    for field = at + 1, last, 2 do
      if call('HINCRBY', tile, list[field], list[field + 1]) == 0 then
        call('HDEL', tile, list[field])
      end
    end
  else
    local sign = operation == 'max' and 1 or -1
    for field = at + 1, last, 2 do
      local stored = call('HGET', tile, list[field])
      if not stored or sign * list[field + 1] > sign * stored then
        call('HSET', tile, list[field], list[field + 1])
      end
    end
  end
  at = last + 1
end
call('SET', KEYS[1], ARGV[2])
return 1
