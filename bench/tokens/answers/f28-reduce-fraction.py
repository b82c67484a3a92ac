import math
def f(s):a,b=map(int,s.split("/"));g=math.gcd(a,b);return f"{a//g}/{b//g}"
