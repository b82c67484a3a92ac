/** @param {string} s @returns {string} */
function encode(s) {
  let out = "";
  for (let i = 0, j = 0; i < s.length; i = j) {
    while (j < s.length && s[j] === s[i]) j++;
    out += j - i + s[i];
  }
  return out;
}

let s = "", total = 0;
for (let i = 0, x = 1, n = Number(process.argv[2]); i < n; i++) {
  x = (x * 48271) % 2147483647;
  s += "aaaaabbc"[x % 8];
}
for (let i = 0; i < 10; i++) total += encode(s).length;
console.log(total);
