function score(rolls, i, frame) {
  if (frame === 10) return 0;
  const pair = rolls[i] + rolls[i + 1];
  if (rolls[i] === 10) return pair + rolls[i + 2] + score(rolls, i + 1, frame + 1);
  if (pair === 10) return pair + rolls[i + 2] + score(rolls, i + 2, frame + 1);
  return pair + score(rolls, i + 2, frame + 1);
}

const n = Number(process.argv[2]), scores = [];
let x = 19;
for (let game = 0; game < n; game++) {
  const rolls = [];
  for (let frame = 0; frame < 12; frame++) {
    x = x * 48271 % 2147483647;
    const opening = Math.min(10, 3 + x % 10);
    rolls.push(opening);
    if (opening < 10) { x = x * 48271 % 2147483647; rolls.push(Math.min(10 - opening, x % 8)); }
  }
  scores.push(score(rolls, 0, 0));
}
console.log(`${scores.reduce((a, b) => a + b, 0)} ${scores.reduce((a, b) => Math.max(a, b), 0)} ${scores.filter(s => s >= 200).length}`);
