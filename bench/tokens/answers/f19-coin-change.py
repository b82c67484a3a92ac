def f(cs,n):
 s={n}
 for k in range(n+1):
  if 0 in s:return k
  s={x-c for x in s for c in cs if x>=c}
 return-1
