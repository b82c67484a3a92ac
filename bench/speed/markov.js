const n = Number(process.argv[2]);
let x = 11;
const draw = k => (x = x * 48271 % 2147483647) % k;
const syllables = ["ka", "lo", "mi", "ren", "tu", "sha", "vo", "el"];
const vocabulary = syllables.flatMap(a => syllables.map(b => a + b));
const corpus = [], starts = new Map(), story = [];
for (let i = 0; i < n; i++) corpus.push(vocabulary[draw(draw(64) + 1)]);
for (let i = 0; i < n; i++) {
  const key = `${corpus[i]} ${corpus[(i + 1) % n]}`;
  if (!starts.has(key)) starts.set(key, []);
  starts.get(key).push(i);
}
const follows = new Map([...starts].map(([key, places]) => [key, places.map(i => corpus[(i + 2) % n])]));
let [a, b] = corpus;
for (let i = 0; i < n; i++) {
  const choices = follows.get(`${a} ${b}`);
  [a, b] = [b, choices[draw(choices.length)]];
  story.push(b);
}
console.log(`${follows.size} ${story.join(" ").length} ${story.slice(-3).join(" ")}`);
