const vocabulary = "a of the and river under morning quietly lanterns travelled everything marketplace".split(" ");
let x = 5, total = 0, loose = 0, check = 0;
const draw = k => (x = x * 48271 % 2147483647) % k;
function spread(row, spare) {
  const gaps = row.length - 1;
  let line = row[0];
  for (let i = 1; i <= gaps; i++) line += " ".repeat(Math.floor((spare + gaps - i) / gaps)) + row[i];
  return line;
}
for (let p = Number(process.argv[2]); p > 0; p--) {
  const text = Array.from({ length: 120 }, () => vocabulary[draw(12)]).join(" "), width = 30 + draw(40), page = [];
  let row = [], used = 0;
  for (const w of text.split(" ")) {
    if (used + row.length + w.length > width) { page.push(spread(row, width - used)); row = []; used = 0; }
    row.push(w); used += w.length;
  }
  page.push(row.join(" "));
  for (const l of page) {
    total++;
    if (l.includes("   ")) loose++;
    check = (check * 31 + l.length + l.charCodeAt(Math.floor(l.length / 2))) % 1000003;
  }
}
console.log(`${total} ${loose} ${check}`);
