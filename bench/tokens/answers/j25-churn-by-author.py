import re
stats = {}
for line in open("gitlog.txt").read().splitlines():
    if m := re.match(r"Author: .*<(.*)>", line):
        s = stats.setdefault(m[1].lower(), [0, 0, 0])
        s[0] += 1
    elif (m := re.match(r"(\d+)\t(\d+)\t", line)) and not line.endswith(".lock"):
        s[1] += int(m[1])
        s[2] += int(m[2])
for email, (n, a, d) in sorted(stats.items(), key=lambda kv: -kv[1][1] - kv[1][2]):
    print(f"{email} commits={n} +{a} -{d}")
