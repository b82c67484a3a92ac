local function rule(f, a, b) return (b - a) / 6 * (f(a) + 4 * f((a + b) / 2) + f(b)) end

local function refine(f, a, b, whole, tolerance)
  local middle = (a + b) / 2
  local left, right = rule(f, a, middle), rule(f, middle, b)
  if math.abs(left + right - whole) <= 15 * tolerance then return left + right end
  return refine(f, a, middle, left, tolerance / 2) + refine(f, middle, b, right, tolerance / 2)
end

local function integrate(f, a, b) return refine(f, a, b, rule(f, a, b), 1e-9) end

local n, bells, arcs = tonumber(arg[1]), 0, 0
for i = 0, n - 1 do
  local k = 1 + 20 * i / n
  bells = bells + integrate(function(x) return 1 / (1 + k * x * x) end, 0, 4)
  arcs = arcs + integrate(function(x) return math.sqrt(1 + 4 * k * k * x * x) end, 0, 2)
end
print(string.format("%.6f %.6f", bells, arcs))
