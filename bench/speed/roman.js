function encode(k, values, symbols) {
  let out = "";
  for (let i = 0; i < values.length; i++) while (k >= values[i]) { out += symbols[i]; k -= values[i]; }
  return out;
}

function decode(numeral, worth) {
  let total = 0, previous = 0;
  for (const c of numeral) { const v = worth.get(c) ?? 0; total += v; if (previous < v) total -= 2 * previous; previous = v; }
  return total;
}

const values = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
const symbols = ["M", "CM", "D", "CD", "C", "XC", "L", "XL", "X", "IX", "V", "IV", "I"];
const worth = new Map(Object.entries({ I: 1, V: 5, X: 10, L: 50, C: 100, D: 500, M: 1000 }));
let seed = 17, total = 0, letters = 0, longest = "";
for (let i = Number(process.argv[2]); i > 0; i--) {
  seed = seed * 48271 % 2147483647;
  const numeral = encode(1 + seed % 3999, values, symbols);
  total += decode(numeral, worth); letters += numeral.length;
  if (numeral.length > longest.length) longest = numeral;
}
console.log(`${total} ${letters} ${longest}`);
