const n = Number(process.argv[2]);
let x = 7;
function letters() {
  let s = "";
  for (let i = 0; i < n; i++) { x = x * 48271 % 2147483647; s += "acgt"[x % 4]; }
  return s;
}
const a = letters(), b = letters();
let row = Array.from({ length: n + 1 }, (_, j) => j);
for (let i = 0; i < n; i++) {
  const next = [i + 1];
  for (let j = 0; j < n; j++) next.push(Math.min(Math.min(row[j + 1], next[j]) + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
  row = next;
}
console.log(row[n]);
