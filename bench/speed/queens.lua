local function safe(placed, column)
  local row = #placed
  for i = 1, row do
    local gap = math.abs(placed[i] - column)
    if gap == 0 or gap == row - i + 1 then return false end
  end
  return true
end

local function place(placed, n)
  if #placed == n then return 1 end
  local ways = 0
  for column = 0, n - 1 do
    if safe(placed, column) then
      placed[#placed + 1] = column
      ways = ways + place(placed, n)
      placed[#placed] = nil
    end
  end
  return ways
end

print(place({}, tonumber(arg[1])))
