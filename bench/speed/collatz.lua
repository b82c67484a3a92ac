local function steps(x)
  local k = 0
  while x > 1 do
    if x % 2 == 0 then x = x / 2 else x = 3 * x + 1 end
    k = k + 1
  end
  return k
end

local best = 0
for i = 1, tonumber(arg[1]) - 1 do best = math.max(best, steps(i)) end
print(best)
