def f(s,k):w=s.split();return sorted({*w},key=lambda x:(-w.count(x),x))[:k]
