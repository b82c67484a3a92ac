const names = ["ada", "ben", "cleo", "dev", "eve", "finn", "gus"], wins = new Map();
let x = 11, rounds = 0;
const draw = k => (x = x * 48271 % 2147483647) % k;
for (let e = Number(process.argv[2]); e > 0; e--) {
  const ballots = [], standing = [...names];
  for (let v = 0; v < 200; v++) {
    const b = [...names];
    for (let i = 1; i < 7; i++) { const j = draw(i + 1); [b[i], b[j]] = [b[j], b[i]]; }
    ballots.push(b);
  }
  while (true) {
    rounds++;
    const votes = new Map(standing.map(c => [c, 0]));
    for (const b of ballots) { const c = b.find(it => votes.has(it)); votes.set(c, votes.get(c) + 1); }
    standing.sort((a, b) => votes.get(b) - votes.get(a) || (a < b ? -1 : 1));
    if (votes.get(standing[0]) > 100) { wins.set(standing[0], (wins.get(standing[0]) ?? 0) + 1); break; }
    standing.pop();
  }
}
console.log(`${rounds} ${names.map(name => `${name}=${wins.get(name) ?? 0}`).join(" ")}`);
