local alphabet, x, size, ones, intact = "etaoinshrdlucmfwypvbgkqjxz", 7, 0, 0, 0
local function draw(k) x = x * 48271 % 2147483647; return x % k end
local function append(xs, ys) for _, y in ipairs(ys) do xs[#xs + 1] = y end; return xs end
local function label(node, prefix) return node.letter ~= "" and { { node.letter, prefix } } or append(label(node.left, prefix .. "0"), label(node.right, prefix .. "1")) end
for _ = 1, tonumber(arg[1]) do
  local letters, counts, nodes, codes, parts, decoded = {}, {}, {}, {}, {}, {}
  for i = 1, 500 do local k = draw(draw(26) + 1) + 1; letters[i] = alphabet:sub(k, k) end
  local message = table.concat(letters)
  for i = 1, #message do local c = message:sub(i, i); counts[c] = (counts[c] or 0) + 1 end
  for c, k in pairs(counts) do nodes[#nodes + 1] = { weight = k, first = c, letter = c } end
  while #nodes > 1 do
    table.sort(nodes, function(a, b) return a.weight < b.weight or a.weight == b.weight and a.first < b.first end)
    local a = table.remove(nodes, 1); local b = table.remove(nodes, 1)
    nodes[#nodes + 1] = { weight = a.weight + b.weight, first = a.first, letter = "", left = a, right = b }
  end
  for _, pair in ipairs(label(nodes[1], "")) do codes[pair[1]] = pair[2] end
  for i = 1, #message do parts[i] = codes[message:sub(i, i)] end
  local bits, root, node = table.concat(parts), nodes[1], nodes[1]
  for i = 1, #bits do
    if bits:sub(i, i) == "1" then node, ones = node.right, ones + 1 else node = node.left end
    if node.letter ~= "" then decoded[#decoded + 1] = node.letter; node = root end
  end
  size, intact = size + #bits, intact + (table.concat(decoded) == message and 1 or 0)
end
print(size .. " " .. ones .. " " .. intact)
