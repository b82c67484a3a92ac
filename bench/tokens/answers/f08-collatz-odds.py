f=lambda n:[1]if n<2 else sorted([n]+f(3*n+1))if n%2 else f(n//2)
