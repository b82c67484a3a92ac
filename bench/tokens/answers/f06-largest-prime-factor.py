def f(n):
 d=2
 while d*d<=n:
  if n%d:d+=1
  else:n//=d
 return n
