local function cost(catalogue, name)
  local item = catalogue[name]
  local total = item.price
  for _, it in ipairs(item.needs) do total = total + it.count * cost(catalogue, it.name) end
  return total
end

local catalogue, x, total, dearest = {}, 17, 0, 0
for level = 0, 5 do
  for i = 0, 199 do
    local needs = {}
    x = x * 48271 % 2147483647
    for j = 1, level > 0 and 2 + x % 3 or 0 do
      x = x * 48271 % 2147483647
      needs[j] = { name = "p" .. level - 1 .. "-" .. x % 200, count = ({ 1, 1, 2, 4 })[j] }
    end
    catalogue["p" .. level .. "-" .. i] = { price = 1 + x % 97, needs = needs }
  end
end
for _ = 1, tonumber(arg[1]) do
  x = x * 48271 % 2147483647
  local price = cost(catalogue, "p5-" .. x % 200)
  total, dearest = total + price, math.max(dearest, price)
end
print(string.format("%d %d", total, dearest))
