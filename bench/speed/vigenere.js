function shift(text, key) {
  const out = [];
  for (let i = 0; i < text.length; i++) out.push(String.fromCharCode(97 + (text.charCodeAt(i) - 97 + key[i % key.length]) % 26));
  return out.join("");
}

function guess(text, column, width) {
  const counts = new Array(26).fill(0);
  for (let i = column; i < text.length; i += width) counts[text.charCodeAt(i) - 97]++;
  const best = counts.reduce((a, count, b) => count > counts[a] ? b : a, 0);
  return (best + 22) % 26;
}

const n = Number(process.argv[2]), common = "eeeeeeeetttttaaaaooooiiinnnssshhrrddllcumwfgypbvkjxqz", letters = [];
for (let i = 0, x = 13; i < n; i++) { x = x * 48271 % 2147483647; letters.push(common[x % common.length]); }
const plain = letters.join("");
const secret = shift(plain, [..."lantern"].map(c => c.charCodeAt(0) - 97));
const key = Array.from({ length: 7 }, (_, column) => guess(secret, column, 7));
const opened = shift(secret, key.map(k => 26 - k));
console.log(`${shift("aaaaaaa", key)} ${secret.slice(-12)} ${opened === plain}`);
