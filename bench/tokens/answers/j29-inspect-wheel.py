import zipfile,email
z=zipfile.ZipFile("package.whl")
F=sorted((i.file_size,i.filename)for i in z.filelist if not i.is_dir())
m,=[email.message_from_string(z.read(n).decode())for s,n in F if n.endswith(".dist-info/METADATA")]
print(m["Name"],m["Version"])
for r in m.get_all("Requires-Dist",[]):print("requires",r)
print(len(F),"files,",sum(s for s,n in F),"bytes")
for f in F[:-4:-1]:print(*f)
