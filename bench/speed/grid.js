const n = Number(process.argv[2]);
const g = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => i + j));
for (let pass = 0; pass < 10; pass++)
  for (let i = 1; i < n; i++)
    for (let j = 1; j < n; j++) g[i][j] = Math.min(g[i - 1][j], g[i][j - 1]) + ((i * j + pass) % 7);
console.log(g[n - 1][n - 1]);
