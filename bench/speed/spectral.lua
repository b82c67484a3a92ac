local function cell(i, j) return 1 / ((i + j) * (i + j + 1) / 2 + i + 1) end
local function flipped(i, j) return cell(j, i) end

local function times(f, v)
  local out = {}
  for i = 1, #v do
    local total = 0
    for j = 1, #v do total = total + f(i - 1, j - 1) * v[j] end
    out[i] = total
  end
  return out
end

local n, u, v = tonumber(arg[1]), {}, nil
for i = 1, n do u[i] = 1 end
for _ = 1, 10 do
  v = times(flipped, times(cell, u))
  u = times(flipped, times(cell, v))
end
local uv, vv = 0, 0
for i = 1, n do uv, vv = uv + u[i] * v[i], vv + v[i] * v[i] end
print(math.floor(math.sqrt(uv / vv) * 1000000000))
