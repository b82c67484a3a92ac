local n, x = tonumber(arg[1]), 7
local function letters()
  local parts = {}
  for i = 1, n do
    x = x * 48271 % 2147483647
    parts[i] = ("acgt"):sub(x % 4 + 1, x % 4 + 1)
  end
  return table.concat(parts)
end
local a = letters()
local b = letters()
local row = {}
for j = 0, n do row[j + 1] = j end
for i = 1, n do
  local next = { i }
  for j = 1, n do
    next[j + 1] = math.min(math.min(row[j + 1], next[j]) + 1, row[j] + (a:byte(i) == b:byte(j) and 0 or 1))
  end
  row = next
end
print(row[n + 1])
