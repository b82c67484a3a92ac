import re
lines, toc, seen, fenced = open("README.md").readlines(), [], [], False
for line in lines:
    fenced ^= line.startswith("```")
    if not fenced and (m := re.match(r"(###?) (.*)", line)):
        slug = re.sub("[^a-z0-9 -]", "", m[2].lower()).replace(" ", "-")
        n = seen.count(slug)
        seen.append(slug)
        toc.append(f"{'  ' * (len(m[1]) - 2)}- [{m[2]}](#{slug}{f'-{n}' if n else ''})\n")
lines[lines.index("<!-- toc -->\n") + 1:lines.index("<!-- /toc -->\n")] = toc
open("README.md", "w").writelines(lines)
print(len(toc), "entries")
