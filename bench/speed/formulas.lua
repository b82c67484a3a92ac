local function make(depth, seed)
  if depth == 0 then return { tag = "lit", k = seed % 10 } end
  local tag = seed % 3 == 0 and "times" or "plus"
  return { tag = tag, left = make(depth - 1, seed + 1), right = make(depth - 1, seed + depth) }
end

local function value(f)
  if f.tag == "lit" then return f.k end
  if f.tag == "plus" then return value(f.left) + value(f.right) end
  return value(f.left) * value(f.right) % 10007
end

local total = 0
for i = 0, tonumber(arg[1]) - 1 do total = total + value(make(14, i)) end
print(total)
