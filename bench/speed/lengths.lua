local function encode(s)
  local out, i = {}, 1
  while i <= #s do
    local c, j = s:byte(i), i + 1
    while j <= #s and s:byte(j) == c do j = j + 1 end
    out[#out + 1] = (j - i) .. string.char(c)
    i = j
  end
  return table.concat(out)
end

local letters, x, total = {}, 1, 0
for i = 1, tonumber(arg[1]) do
  x = x * 48271 % 2147483647
  letters[i] = ("aaaaabbc"):sub(x % 8 + 1, x % 8 + 1)
end
local s = table.concat(letters)
for _ = 1, 10 do total = total + #encode(s) end
print(total)
