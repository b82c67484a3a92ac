const names = Array.from({ length: 1000 }, (_, i) => `account ${i}`);
const accounts = new Map(names.map(name => [name, { balance: 100, refused: 0 }]));
let x = 3;
const draw = k => (x = x * 48271 % 2147483647) % k;
for (let i = Number(process.argv[2]); i > 0; i--) {
  const payer = names[draw(1000)], payee = names[draw(1000)], amount = draw(60);
  if (accounts.get(payer).balance < amount) { accounts.get(payer).refused++; continue; }
  accounts.get(payer).balance -= amount;
  accounts.get(payee).balance += amount;
}
const all = [...accounts.values()];
console.log(`${Math.max(...all.map(it => it.balance))} ${all.reduce((sum, it) => sum + it.refused, 0)}`);
