local function filter(xs, f) local out = {}; for _, v in ipairs(xs) do if f(v) then out[#out + 1] = v end end; return out end
local function maxby(xs, f) local best, top; for _, v in ipairs(xs) do local k = f(v); if not top or k > top then best, top = v, k end end; return best end
local function append(xs, ys) for _, y in ipairs(ys) do xs[#xs + 1] = y end; return xs end
local function cross(a, b, p) return (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x) end

local function side(a, b, points)
  local outside = filter(points, function(p) return cross(a, b, p) > 0 end)
  if #outside == 0 then return { a } end
  local far = maxby(outside, function(p) return cross(a, b, p) end)
  return append(side(a, far, outside), side(far, b, outside))
end

local seed, corners, area = 13, 0, 0
for _ = 1, tonumber(arg[1]) do
  local points = {}
  for i = 1, 400 do seed = seed * 48271 % 2147483647; points[i] = { x = seed % 1000, y = math.floor(seed / 1000) % 1000 } end
  local west = maxby(points, function(p) return -(p.x * 1000 + p.y) end)
  local east = maxby(points, function(p) return p.x * 1000 + p.y end)
  local ring = append(side(west, east, points), side(east, west, points))
  corners = corners + #ring
  for i = 3, #ring do area = area + cross(west, ring[i], ring[i - 1]) end
end
print(corners .. " " .. area)
