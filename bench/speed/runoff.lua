local names, x = { "ada", "ben", "cleo", "dev", "eve", "finn", "gus" }, 11
local function draw(k) x = x * 48271 % 2147483647; return x % k end
local function copy(xs) local out = {}; for i, v in ipairs(xs) do out[i] = v end; return out end
local function find(xs, f) for _, v in ipairs(xs) do if f(v) then return v end end end
local wins, rounds, tally = {}, 0, {}
for _ = 1, tonumber(arg[1]) do
  local ballots, standing = {}, copy(names)
  for v = 1, 200 do
    local b = copy(names)
    for i = 2, 7 do local j = draw(i) + 1; b[i], b[j] = b[j], b[i] end
    ballots[v] = b
  end
  while true do
    rounds = rounds + 1
    local votes = {}
    for _, c in ipairs(standing) do votes[c] = 0 end
    for _, b in ipairs(ballots) do local c = find(b, function(c) return votes[c] end); votes[c] = votes[c] + 1 end
    table.sort(standing, function(a, b) return votes[a] > votes[b] or votes[a] == votes[b] and a < b end)
    if votes[standing[1]] > 100 then wins[standing[1]] = (wins[standing[1]] or 0) + 1; break end
    table.remove(standing)
  end
end
for i, name in ipairs(names) do tally[i] = name .. "=" .. (wins[name] or 0) end
print(rounds .. " " .. table.concat(tally, " "))
