local x, deck, seen, report = 7, {}, {}, {}
local function draw(k) x = x * 48271 % 2147483647; return x % k end
for suit in ("cdhs"):gmatch(".") do for face = 2, 14 do deck[#deck + 1] = { face = face, suit = suit } end end
local function classify(hand)
  local faces, times, counts, flush = {}, {}, {}, true
  for i, card in ipairs(hand) do faces[i] = card.face end
  table.sort(faces)
  for _, face in ipairs(faces) do times[face] = (times[face] or 0) + 1 end
  for _, count in pairs(times) do counts[#counts + 1] = count end
  table.sort(counts, function(a, b) return a > b end)
  local shape = table.concat(counts)
  if shape ~= "11111" then return shape end
  for _, card in ipairs(hand) do if card.suit ~= hand[1].suit then flush = false; break end end
  local straight = faces[5] - faces[1] == 4 or faces[4] == 5 and faces[5] == 14
  return flush and straight and "both" or flush and "flush" or straight and "straight" or "high"
end
for _ = 1, tonumber(arg[1]) do
  for i = 1, 5 do local j = i + draw(53 - i); deck[i], deck[j] = deck[j], deck[i] end
  local name = classify({ deck[1], deck[2], deck[3], deck[4], deck[5] })
  seen[name] = (seen[name] or 0) + 1
end
for name, n in pairs(seen) do report[#report + 1] = name .. ":" .. n end
table.sort(report)
print(table.concat(report, " "))
