import os,hashlib
os.chdir("dist")
F={*os.listdir()}
S={"SHA256SUMS"}
for l in open(*S):
 n=l[66:].rstrip("\n")
 S.add(n)
 print(n+":","MISSING"if n not in F else"OK"if(h:=hashlib.sha256(open(n,"rb").read()).hexdigest())==l[:64].lower()else"FAILED "+h[:12])
for n in sorted(F-S):print(n+": UNLISTED")
