def f(xs):s=sorted({*xs});return s[1]if s[1:]else None
