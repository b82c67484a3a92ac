def f(n,b):return(f(n//b,b)if n>=b else"")+str(n%b)
