local accounts, names, x = {}, {}, 3
for i = 0, 999 do
  names[i + 1] = "account " .. i
  accounts[names[i + 1]] = { balance = 100, refused = 0 }
end
local function draw(k) x = x * 48271 % 2147483647; return x % k end
for _ = 1, tonumber(arg[1]) do
  local payer, payee, amount = names[draw(1000) + 1], names[draw(1000) + 1], draw(60)
  if accounts[payer].balance < amount then
    accounts[payer].refused = accounts[payer].refused + 1
  else
    accounts[payer].balance = accounts[payer].balance - amount
    accounts[payee].balance = accounts[payee].balance + amount
  end
end
local most, refused = 0, 0
for _, account in pairs(accounts) do most, refused = math.max(most, account.balance), refused + account.refused end
print(most .. " " .. refused)
