def f(xs,t):s=sorted(xs);return any(b-a<t for a,b in zip(s,s[1:]))
