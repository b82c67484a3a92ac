def f(s):return"".join("_"*c.isupper()+c for c in s).lower()
