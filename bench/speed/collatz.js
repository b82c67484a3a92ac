/** @param {number} x @returns {number} */
function steps(x) {
  let k = 0;
  for (; x > 1; k++) x = x % 2 === 0 ? x / 2 : 3 * x + 1;
  return k;
}

let best = 0;
for (let i = 1, n = Number(process.argv[2]); i < n; i++) best = Math.max(best, steps(i));
console.log(best);
