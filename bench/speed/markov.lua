local n, x = tonumber(arg[1]), 11
local function draw(k) x = x * 48271 % 2147483647; return x % k end
local syllables, vocabulary = { "ka", "lo", "mi", "ren", "tu", "sha", "vo", "el" }, {}
for _, a in ipairs(syllables) do
  for _, b in ipairs(syllables) do vocabulary[#vocabulary + 1] = a .. b end
end
local corpus, starts, follows, states = {}, {}, {}, 0
for i = 1, n do corpus[i] = vocabulary[draw(draw(64) + 1) + 1] end
for i = 1, n do
  local key = corpus[i] .. " " .. corpus[i % n + 1]
  if not starts[key] then starts[key] = {} end
  table.insert(starts[key], i)
end
for key, places in pairs(starts) do
  local choices = {}
  for j, i in ipairs(places) do choices[j] = corpus[(i + 1) % n + 1] end
  follows[key], states = choices, states + 1
end
local a, b, story = corpus[1], corpus[2], {}
for i = 1, n do
  local choices = follows[a .. " " .. b]
  a, b = b, choices[draw(#choices) + 1]
  story[i] = b
end
print(states .. " " .. #table.concat(story, " ") .. " " .. table.concat(story, " ", n - 2))
