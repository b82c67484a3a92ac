const minus = (a, b) => ({ x: a.x - b.x, y: a.y - b.y, z: a.z - b.z });
const scale = (a, k) => ({ x: a.x * k, y: a.y * k, z: a.z * k });
const inner = (a, b) => a.x * b.x + a.y * b.y + a.z * b.z;
const unit = a => scale(a, 1 / Math.sqrt(inner(a, a)));

function hits(s, ray) {
  const gap = minus(s.centre, scale(ray, inner(s.centre, ray)));
  return inner(gap, gap) < s.radius * s.radius;
}

const n = Number(process.argv[2]);
const spheres = Array.from({ length: 8 }, (_, i) => ({ centre: { x: i - 4, y: i % 3 - 1, z: i + 5 }, radius: 1 + i / 8 }));
let total = 0;
for (let py = 0; py < n; py++) {
  for (let px = 0; px < n; px++) {
    const ray = unit({ x: px / n - 0.5, y: py / n - 0.5, z: 1 });
    for (const s of spheres) if (hits(s, ray)) total++;
  }
}
console.log(total);
