local function encode(k, values, symbols)
  local out = ""
  for i = 1, #values do while k >= values[i] do out, k = out .. symbols[i], k - values[i] end end
  return out
end

local function decode(numeral, worth)
  local total, previous = 0, 0
  for i = 1, #numeral do
    local v = worth[numeral:sub(i, i)] or 0
    total = total + v; if previous < v then total = total - 2 * previous end; previous = v
  end
  return total
end

local values, symbols = { 1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1 }, { "M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I" }
local worth = { I = 1, V = 5, X = 10, L = 50, C = 100, D = 500, M = 1000 }
local seed, total, letters, longest = 17, 0, 0, ""
for _ = 1, tonumber(arg[1]) do
  seed = seed * 48271 % 2147483647
  local numeral = encode(1 + seed % 3999, values, symbols)
  total, letters = total + decode(numeral, worth), letters + #numeral
  if #numeral > #longest then longest = numeral end
end
print(total .. " " .. letters .. " " .. longest)
