def f(s):return sum(sum(divmod(int(c)<<i%2,10))for i,c in enumerate(s[::-1]))%10==0
