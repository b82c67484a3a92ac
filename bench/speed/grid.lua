local n, g, min = tonumber(arg[1]), {}, math.min
for i = 0, n - 1 do
  g[i + 1] = {}
  for j = 0, n - 1 do g[i + 1][j + 1] = i + j end
end
for pass = 0, 9 do
  for i = 1, n - 1 do
    for j = 1, n - 1 do g[i + 1][j + 1] = min(g[i][j + 1], g[i + 1][j]) + (i * j + pass) % 7 end
  end
end
print(g[n][n])
