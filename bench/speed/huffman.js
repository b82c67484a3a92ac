const alphabet = "etaoinshrdlucmfwypvbgkqjxz";
let x = 7, size = 0, ones = 0, intact = 0;
const draw = k => (x = x * 48271 % 2147483647) % k;
const label = (node, prefix) => node.letter !== "" ? [[node.letter, prefix]] : label(node.left, prefix + "0").concat(label(node.right, prefix + "1"));
for (let m = Number(process.argv[2]); m > 0; m--) {
  const message = Array.from({ length: 500 }, () => alphabet[draw(draw(26) + 1)]).join(""), counts = new Map();
  for (const c of message) counts.set(c, (counts.get(c) ?? 0) + 1);
  const nodes = [...counts].map(([c, k]) => ({ weight: k, first: c, letter: c }));
  while (nodes.length > 1) {
    nodes.sort((a, b) => a.weight - b.weight || (a.first < b.first ? -1 : 1));
    const [a, b] = nodes.splice(0, 2);
    nodes.push({ weight: a.weight + b.weight, first: a.first, letter: "", left: a, right: b });
  }
  const root = nodes[0], codes = new Map(label(root, ""));
  const bits = [...message].map(c => codes.get(c)).join("");
  let node = root, decoded = "";
  for (const bit of bits) {
    if (bit === "1") { node = node.right; ones++; } else node = node.left;
    if (node.letter !== "") { decoded += node.letter; node = root; }
  }
  size += bits.length;
  if (decoded === message) intact++;
}
console.log(`${size} ${ones} ${intact}`);
