def f(n):return[1]if n<2 else sorted(f(3*n+1)+[n])if n%2 else f(n//2)
