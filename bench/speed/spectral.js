const cell = (i, j) => 1 / ((i + j) * (i + j + 1) / 2 + i + 1);
const flipped = (i, j) => cell(j, i);

function times(f, v) {
  const out = [];
  for (let i = 0; i < v.length; i++) {
    let total = 0;
    for (let j = 0; j < v.length; j++) total += f(i, j) * v[j];
    out.push(total);
  }
  return out;
}

const n = Number(process.argv[2]);
let u = Array(n).fill(1), v = u;
for (let pass = 0; pass < 10; pass++) {
  v = times(flipped, times(cell, u));
  u = times(flipped, times(cell, v));
}
let uv = 0, vv = 0;
for (let i = 0; i < n; i++) { uv += u[i] * v[i]; vv += v[i] * v[i]; }
console.log(Math.floor(Math.sqrt(uv / vv) * 1000000000));
