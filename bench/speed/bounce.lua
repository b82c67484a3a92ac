local function move(b)
  local dy = b.y < 0 and math.abs(b.dy) or b.dy - 0.01
  b.x, b.y, b.dy = b.x + b.dx, b.y + dy, dy
end

local balls, total = {}, 0
for i = 0, 99 do balls[i + 1] = { x = 0, y = i, dx = i / 64, dy = 0 } end
for _ = 1, tonumber(arg[1]) do
  for i = 1, 100 do move(balls[i]) end
end
for _, b in ipairs(balls) do total = total + (b.x + b.y) end
print(math.floor(total))
