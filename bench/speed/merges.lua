local function part(xs, first, last)
  local out = {}
  for i = first, last do out[#out + 1] = xs[i] end
  return out
end

local function merged(before, a, b)
  local out, i, j = {}, 1, 1
  while i <= #a and j <= #b do
    if before(b[j], a[i]) then out[#out + 1] = b[j]; j = j + 1 else out[#out + 1] = a[i]; i = i + 1 end
  end
  for k = i, #a do out[#out + 1] = a[k] end
  for k = j, #b do out[#out + 1] = b[k] end
  return out
end

local function ordered(before, xs)
  if #xs < 2 then return xs end
  local half = math.floor(#xs / 2)
  return merged(before, ordered(before, part(xs, 1, half)), ordered(before, part(xs, half + 1, #xs)))
end

local xs, x, hash = {}, 5, 0
for i = 1, tonumber(arg[1]) do x = x * 48271 % 2147483647; xs[i] = x end
for _, item in ipairs(ordered(function(a, b) return a > b end, xs)) do hash = (hash * 31 + item) % 1000003 end
print(hash)
