local function split(s) local out = {}; for w in s:gmatch("[^ ]+") do out[#out + 1] = w end; return out end
local vocabulary, x = split("a of the and river under morning quietly lanterns travelled everything marketplace"), 5
local function draw(k) x = x * 48271 % 2147483647; return x % k end
local function spread(row, spare)
  local gaps, line = #row - 1, row[1]
  for i = 1, gaps do line = line .. (" "):rep(math.floor((spare + gaps - i) / gaps)) .. row[i + 1] end
  return line
end
local total, loose, check = 0, 0, 0
for _ = 1, tonumber(arg[1]) do
  local picked = {}
  for i = 1, 120 do picked[i] = vocabulary[draw(12) + 1] end
  local text, width, page, row, used = table.concat(picked, " "), 30 + draw(40), {}, {}, 0
  for _, w in ipairs(split(text)) do
    if used + #row + #w > width then page[#page + 1] = spread(row, width - used); row, used = {}, 0 end
    row[#row + 1] = w; used = used + #w
  end
  page[#page + 1] = table.concat(row, " ")
  for _, l in ipairs(page) do
    if l:find("   ", 1, true) then loose = loose + 1 end
    total, check = total + 1, (check * 31 + #l + l:byte(math.floor(#l / 2) + 1)) % 1000003
  end
end
print(total .. " " .. loose .. " " .. check)
