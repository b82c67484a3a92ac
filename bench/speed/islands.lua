local n, x = tonumber(arg[1]), 1
local parent, groups = {}, n
for k = 1, n do parent[k] = k end
local function draw() x = x * 48271 % 2147483647; return x % n + 1 end
local function root(k)
  while parent[k] ~= k do parent[k] = parent[parent[k]]; k = parent[k] end
  return k
end
local function link(a, b)
  a, b = root(a), root(b)
  if a ~= b then parent[a] = b; groups = groups - 1 end
end
for _ = 1, n do link(draw(), draw()) end
print(groups)
