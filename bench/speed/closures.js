/** @typedef {(x: number) => number} Curve */

/** @type {(k: number) => Curve} */
const scaled = (k) => (x) => x * k;
/** @type {(f: Curve, g: Curve) => Curve} */
const compose = (f, g) => (x) => f(g(x));

/** @param {Curve} f @returns {number} */
function area(f) {
  let total = 0;
  for (let i = 0; i < 1000; i++) total += f(i / 1000);
  return total;
}

let total = 0;
for (let i = 0, n = Number(process.argv[2]); i < n; i++) total += area(compose(scaled(i % 9), (x) => x * x + 1));
console.log(Math.floor(total));
