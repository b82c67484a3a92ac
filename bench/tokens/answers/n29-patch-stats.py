P=("\n"+open("change.patch").read()).split("\ndiff --git ")[1:]
A=R=0
for p in P:
 h,_,b=p.partition("\n@@")
 a,r=b.count("\n+"),b.count("\n-")
 A+=a
 R+=r
 print(h.split()[1][2:],f"+{a} -{r}"+" (new)"*("\nnew file mode"in h))
print(len(P),f"files, +{A} -{R}")
