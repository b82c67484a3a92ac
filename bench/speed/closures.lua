local function scaled(k) return function(x) return x * k end end
local function compose(f, g) return function(x) return f(g(x)) end end

local function area(f)
  local total = 0
  for i = 0, 999 do total = total + f(i / 1000) end
  return total
end

local total = 0
for i = 0, tonumber(arg[1]) - 1 do
  total = total + area(compose(scaled(i % 9), function(x) return x * x + 1 end))
end
print(math.floor(total))
