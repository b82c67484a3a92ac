const rule = (f, a, b) => (b - a) / 6 * (f(a) + 4 * f((a + b) / 2) + f(b));

function refine(f, a, b, whole, tolerance) {
  const middle = (a + b) / 2;
  const left = rule(f, a, middle), right = rule(f, middle, b);
  if (Math.abs(left + right - whole) <= 15 * tolerance) return left + right;
  return refine(f, a, middle, left, tolerance / 2) + refine(f, middle, b, right, tolerance / 2);
}

const integrate = (f, a, b) => refine(f, a, b, rule(f, a, b), 1e-9);

const n = Number(process.argv[2]);
let bells = 0, arcs = 0;
for (let i = 0; i < n; i++) {
  const k = 1 + 20 * i / n;
  bells += integrate(x => 1 / (1 + k * x * x), 0, 4);
  arcs += integrate(x => Math.sqrt(1 + 4 * k * k * x * x), 0, 2);
}
console.log(`${bells.toFixed(6)} ${arcs.toFixed(6)}`);
