import re
lines, path = open("values.yaml").readlines(), []
for i, line in enumerate(lines):
    if m := re.match(r"( *)([\w-]+):", line):
        path[len(m[1]) // 2:] = [m[2]]
        if path == ["worker", "image", "tag"]:
            before, old, after = line.split('"', 2)
            lines[i] = f'{before}"2.8.0"{after}'
            print(old, "-> 2.8.0")
open("values.yaml", "w").writelines(lines)
