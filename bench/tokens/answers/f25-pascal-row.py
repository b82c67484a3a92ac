from math import*
def f(n):return[comb(n,k)for k in range(n+1)]
