/** @typedef {{tag: "lit", k: number} | {tag: "plus" | "times", left: Formula, right: Formula}} Formula */

/** @param {number} depth @param {number} seed @returns {Formula} */
function make(depth, seed) {
  if (depth === 0) return { tag: "lit", k: seed % 10 };
  const tag = seed % 3 === 0 ? "times" : "plus";
  return { tag, left: make(depth - 1, seed + 1), right: make(depth - 1, seed + depth) };
}

/** @param {Formula} f @returns {number} */
function value(f) {
  if (f.tag === "lit") return f.k;
  return f.tag === "plus" ? value(f.left) + value(f.right) : (value(f.left) * value(f.right)) % 10007;
}

let total = 0;
for (let i = 0, n = Number(process.argv[2]); i < n; i++) total += value(make(14, i));
console.log(total);
