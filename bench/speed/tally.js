/** @type {Map<string, number>} */
const visits = new Map();
for (let i = 0, x = 1, n = Number(process.argv[2]); i < n; i++) {
  x = (x * 48271) % 2147483647;
  const page = `/page/${x % 20000}`;
  visits.set(page, (visits.get(page) ?? 0) + 1);
}
console.log(`${visits.size} ${Math.max(...visits.values())}`);
