f=lambda n,b:str(n)if n<b else f(n//b,b)+str(n%b)
