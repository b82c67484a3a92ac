from ipaddress import ip_address, ip_network
nets = {ip_network(cidr): name for name, cidr in map(str.split, open("subnets.txt"))}
hosts = sorted(map(ip_address, open("hosts.txt").read().split()))
home = [max((n for n in nets if h in n), key=lambda n: n.prefixlen, default=None) for h in hosts]
for n, name in nets.items():
    print(f"{name} {n[1]}-{n[-2]} {home.count(n)}/{n.num_addresses - 2}")
print("outside:", *(h for h, n in zip(hosts, home) if n is None))
