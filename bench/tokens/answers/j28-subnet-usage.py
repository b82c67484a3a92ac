from ipaddress import*
S={ip_network(c):n for n,c in map(str.split,open("subnets.txt"))}
H={h:max((s for s in S if h in s),default=0)for h in map(ip_address,open("hosts.txt").read().split())}
for s in S:print(f"{S[s]} {s[1]}-{s[-2]} {[*H.values()].count(s)}/{s.num_addresses-2}")
print("outside:",*sorted(h for h in H if not H[h]))
