let x = 7;
const draw = k => (x = x * 48271 % 2147483647) % k;
const deck = [], seen = new Map();
for (const suit of "cdhs") for (let face = 2; face <= 14; face++) deck.push({ face, suit });
function classify(hand) {
  const faces = hand.map(card => card.face).sort((a, b) => a - b), times = new Map();
  for (const face of faces) times.set(face, (times.get(face) ?? 0) + 1);
  const shape = [...times.values()].sort((a, b) => b - a).join("");
  if (shape !== "11111") return shape;
  const flush = hand.every(card => card.suit === hand[0].suit);
  const straight = faces[4] - faces[0] === 4 || faces[3] === 5 && faces[4] === 14;
  return flush && straight ? "both" : flush ? "flush" : straight ? "straight" : "high";
}
for (let deal = Number(process.argv[2]); deal > 0; deal--) {
  for (let i = 0; i < 5; i++) { const j = i + draw(52 - i); [deck[i], deck[j]] = [deck[j], deck[i]]; }
  const name = classify(deck.slice(0, 5));
  seen.set(name, (seen.get(name) ?? 0) + 1);
}
console.log([...seen.keys()].sort().map(name => `${name}:${seen.get(name)}`).join(" "));
