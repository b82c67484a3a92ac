function cost(catalogue, name) {
  const item = catalogue.get(name);
  return item.needs.reduce((total, it) => total + it.count * cost(catalogue, it.name), item.price);
}

const catalogue = new Map();
let x = 17, total = 0, dearest = 0;
for (let level = 0; level < 6; level++) {
  for (let i = 0; i < 200; i++) {
    const needs = [];
    x = x * 48271 % 2147483647;
    for (let j = 0, size = level > 0 ? 2 + x % 3 : 0; j < size; j++) {
      x = x * 48271 % 2147483647;
      needs.push({ name: `p${level - 1}-${x % 200}`, count: [1, 1, 2, 4][j] });
    }
    catalogue.set(`p${level}-${i}`, { price: 1 + x % 97, needs });
  }
}
for (let i = Number(process.argv[2]); i > 0; i--) {
  x = x * 48271 % 2147483647;
  const price = cost(catalogue, `p5-${x % 200}`);
  total += price;
  dearest = Math.max(dearest, price);
}
console.log(`${total} ${dearest}`);
