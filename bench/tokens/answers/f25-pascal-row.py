import math
f=lambda n:[math.comb(n,k)for k in range(n+1)]
