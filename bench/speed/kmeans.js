let seed = 5, clusters;
const draw = k => (seed = seed * 48271 % 2147483647) % k;
const distance = (a, b) => (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
const mean = (xs, f) => xs.reduce((sum, it) => sum + f(it), 0) / xs.length;
function least(f) {
  let best = 0, low = Infinity;
  for (let k = 0; k < 8; k++) { const v = f(k); if (v < low) { best = k; low = v; } }
  return best;
}
const points = Array.from({ length: Number(process.argv[2]) }, () => ({ x: draw(10000) / 100, y: draw(10000) / 100 }));
const centres = points.slice(0, 8);
for (let pass = 0; pass < 20; pass++) {
  clusters = new Map();
  for (const p of points) {
    const k = least(c => distance(p, centres[c]));
    if (!clusters.has(k)) clusters.set(k, []);
    clusters.get(k).push(p);
  }
  for (const [k, members] of clusters) centres[k] = { x: mean(members, p => p.x), y: mean(members, p => p.y) };
}
const spread = mean(points, p => Math.min(...centres.map(c => distance(p, c))));
console.log(`${Math.max(...[...clusters.values()].map(it => it.length))} ${spread.toFixed(3)}`);
