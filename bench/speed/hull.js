function maxBy(xs, f) { let best, top = -Infinity; for (const v of xs) { const k = f(v); if (k > top) { best = v; top = k; } } return best; }
const cross = (a, b, p) => (b.x - a.x) * (p.y - a.y) - (b.y - a.y) * (p.x - a.x);

function side(a, b, points) {
  const outside = points.filter(p => cross(a, b, p) > 0);
  if (outside.length === 0) return [a];
  const far = maxBy(outside, p => cross(a, b, p));
  return side(a, far, outside).concat(side(far, b, outside));
}

let seed = 13, corners = 0, area = 0;
for (let c = Number(process.argv[2]); c > 0; c--) {
  const points = [];
  for (let i = 0; i < 400; i++) { seed = seed * 48271 % 2147483647; points.push({ x: seed % 1000, y: Math.floor(seed / 1000) % 1000 }); }
  const west = maxBy(points, p => -(p.x * 1000 + p.y)), east = maxBy(points, p => p.x * 1000 + p.y);
  const ring = side(west, east, points).concat(side(east, west, points));
  corners += ring.length;
  for (let i = 2; i < ring.length; i++) area += cross(west, ring[i], ring[i - 1]);
}
console.log(`${corners} ${area}`);
