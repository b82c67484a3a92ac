local visits, x = {}, 1
for _ = 1, tonumber(arg[1]) do
  x = x * 48271 % 2147483647
  local page = "/page/" .. x % 20000
  visits[page] = (visits[page] or 0) + 1
end
local pages, most = 0, 0
for _, count in pairs(visits) do pages, most = pages + 1, math.max(most, count) end
print(pages .. " " .. most)
