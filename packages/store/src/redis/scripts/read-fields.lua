#!lua flags=no-writes
-- Reads fields of a ledger table, as of one commit.
-- KEYS: the root, the table.
-- ARGV: the stamp that the root must have, or ''; JSON lists of fields.
-- Returns a JSON list of values for each, with false for a missing field; nil if the stamp has changed.
if ARGV[1] ~= '' and redis.call('HGET', KEYS[1], 'stamp') ~= ARGV[1] then
  return nil
end
local pages = {}
for at = 2, #ARGV do
  pages[at - 1] = cjson.encode(redis.call('HMGET', KEYS[2], unpack(cjson.decode(ARGV[at]))))
end
return pages
