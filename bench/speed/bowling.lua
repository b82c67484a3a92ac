local function score(rolls, i, frame)
  if frame == 10 then return 0 end
  local pair = rolls[i] + rolls[i + 1]
  if rolls[i] == 10 then return pair + rolls[i + 2] + score(rolls, i + 1, frame + 1) end
  if pair == 10 then return pair + rolls[i + 2] + score(rolls, i + 2, frame + 1) end
  return pair + score(rolls, i + 2, frame + 1)
end

local x, scores, total, best, good = 19, {}, 0, 0, 0
for game = 1, tonumber(arg[1]) do
  local rolls = {}
  for _ = 1, 12 do
    x = x * 48271 % 2147483647
    local opening = math.min(10, 3 + x % 10)
    rolls[#rolls + 1] = opening
    if opening < 10 then x = x * 48271 % 2147483647; rolls[#rolls + 1] = math.min(10 - opening, x % 8) end
  end
  scores[game] = score(rolls, 1, 0)
end
for _, s in ipairs(scores) do
  total, best = total + s, math.max(best, s)
  if s >= 200 then good = good + 1 end
end
print(total .. " " .. best .. " " .. good)
