local function minus(a, b) return { x = a.x - b.x, y = a.y - b.y, z = a.z - b.z } end
local function scale(a, k) return { x = a.x * k, y = a.y * k, z = a.z * k } end
local function inner(a, b) return a.x * b.x + a.y * b.y + a.z * b.z end
local function unit(a) return scale(a, 1 / math.sqrt(inner(a, a))) end

local function hits(s, ray)
  local gap = minus(s.centre, scale(ray, inner(s.centre, ray)))
  return inner(gap, gap) < s.radius * s.radius
end

local n, spheres, total = tonumber(arg[1]), {}, 0
for i = 0, 7 do spheres[i + 1] = { centre = { x = i - 4, y = i % 3 - 1, z = i + 5 }, radius = 1 + i / 8 } end
for py = 0, n - 1 do
  for px = 0, n - 1 do
    local ray = unit({ x = px / n - 0.5, y = py / n - 0.5, z = 1 })
    for _, s in ipairs(spheres) do
      if hits(s, ray) then total = total + 1 end
    end
  end
end
print(total)
