def f(s):
 r=[]
 for t in s.split():r.append(eval(f"{r.pop(-2)}{t}{r.pop()}")if t in"+-*"else int(t))
 return r[-1]
