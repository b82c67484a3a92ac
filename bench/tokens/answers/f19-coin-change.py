def f(cs,n):
 d=[0]
 for i in range(1,n+1):d+=[min([d[i-c]+1 for c in cs if c<=i]+[n+1])]
 return-1 if d[n]>n else d[n]
