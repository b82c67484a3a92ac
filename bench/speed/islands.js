const n = Number(process.argv[2]);
const parent = Array.from({ length: n }, (_, k) => k);
let x = 1, groups = n;
const draw = () => (x = x * 48271 % 2147483647) % n;
function root(k) {
  while (parent[k] !== k) { parent[k] = parent[parent[k]]; k = parent[k]; }
  return k;
}
function link(a, b) {
  a = root(a); b = root(b);
  if (a !== b) { parent[a] = b; groups--; }
}
for (let i = 0; i < n; i++) link(draw(), draw());
console.log(groups);
