for c,a,m in sorted((-int(c[:-1]),int(a)," ".join(m))for f,_,_,a,c,*m in map(str.split,[*open("df.txt")][1:])if f!="tmpfs"):
 if-c>79:print(f"{m} {-c}% ({a/2**20:.1f} GiB free)")
