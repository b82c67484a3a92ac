local seed, points, centres, clusters = 5, {}, {}, nil
local function draw(k) seed = seed * 48271 % 2147483647; return seed % k end
local function distance(a, b) return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y) end
local function mean(xs, f) local sum = 0; for _, it in ipairs(xs) do sum = sum + f(it) end; return sum / #xs end
local function least(f)
  local best, low = 0, math.huge
  for k = 1, 8 do local v = f(k); if v < low then best, low = k, v end end
  return best, low
end
for i = 1, tonumber(arg[1]) do points[i] = { x = draw(10000) / 100, y = draw(10000) / 100 } end
for k = 1, 8 do centres[k] = points[k] end
for _ = 1, 20 do
  clusters = {}
  for _, p in ipairs(points) do
    local k = least(function(c) return distance(p, centres[c]) end)
    clusters[k] = clusters[k] or {}
    table.insert(clusters[k], p)
  end
  for k, members in pairs(clusters) do
    centres[k] = { x = mean(members, function(p) return p.x end), y = mean(members, function(p) return p.y end) }
  end
end
local largest, spread = 0, mean(points, function(p) return select(2, least(function(c) return distance(p, centres[c]) end)) end)
for _, members in pairs(clusters) do largest = math.max(largest, #members) end
print(string.format("%d %.3f", largest, spread))
