local function shift(text, key)
  local out = {}
  for i = 1, #text do out[i] = string.char(97 + (text:byte(i) - 97 + key[(i - 1) % #key + 1]) % 26) end
  return table.concat(out)
end

local function guess(text, column, width)
  local counts, best = {}, 1
  for i = 1, 26 do counts[i] = 0 end
  for i = column, #text, width do local c = text:byte(i) - 96; counts[c] = counts[c] + 1 end
  for i = 1, 26 do if counts[i] > counts[best] then best = i end end
  return (best + 21) % 26
end

local common, x, letters = "eeeeeeeetttttaaaaooooiiinnnssshhrrddllcumwfgypbvkjxqz", 13, {}
for i = 1, tonumber(arg[1]) do x = x * 48271 % 2147483647; letters[i] = common:sub(x % #common + 1, x % #common + 1) end
local plain, chosen, key, inverse = table.concat(letters), {}, {}, {}
for c in ("lantern"):gmatch(".") do chosen[#chosen + 1] = c:byte() - 97 end
local secret = shift(plain, chosen)
for column = 1, 7 do key[column] = guess(secret, column, 7); inverse[column] = 26 - key[column] end
local opened = shift(secret, inverse)
print(shift("aaaaaaa", key) .. " " .. secret:sub(-12) .. " " .. tostring(opened == plain))
