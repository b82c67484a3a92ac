f=lambda n,a=0,b=1:f(n-1,b,a+b)if n else a
