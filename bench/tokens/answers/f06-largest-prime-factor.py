def f(n):
 p=2
 while p*p<=n:
  if n%p:p+=1
  else:n//=p
 return n
