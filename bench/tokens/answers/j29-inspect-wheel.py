import email, zipfile
z = zipfile.ZipFile("package.whl")
meta = email.message_from_string(z.read(next(n for n in z.namelist() if n.endswith(".dist-info/METADATA"))).decode())
print(meta["Name"], meta["Version"])
for r in meta.get_all("Requires-Dist"):
    print("requires", r)
files = sorted(((i.file_size, i.filename) for i in z.infolist() if not i.is_dir()), reverse=True)
print(len(files), "files,", sum(s for s, _ in files), "bytes")
for size, name in files[:3]:
    print(size, name)
