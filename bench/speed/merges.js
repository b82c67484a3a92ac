function merged(before, a, b) {
  const out = [];
  let i = 0, j = 0;
  while (i < a.length && j < b.length) out.push(before(b[j], a[i]) ? b[j++] : a[i++]);
  return out.concat(a.slice(i), b.slice(j));
}

function ordered(before, xs) {
  if (xs.length < 2) return xs;
  const half = Math.floor(xs.length / 2);
  return merged(before, ordered(before, xs.slice(0, half)), ordered(before, xs.slice(half)));
}

let x = 5;
const xs = Array.from({ length: Number(process.argv[2]) }, () => x = x * 48271 % 2147483647);
console.log(ordered((a, b) => a > b, xs).reduce((hash, item) => (hash * 31 + item) % 1000003, 0));
