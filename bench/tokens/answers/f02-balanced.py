def f(s):
 for _ in s:s=s.replace("()","").replace("[]","").replace("{}","")
 return not s
