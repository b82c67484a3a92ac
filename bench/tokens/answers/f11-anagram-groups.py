def f(ws):
 d={}
 for w in ws:d.setdefault(str(sorted(w)),[]).append(w)
 return[*d.values()]
