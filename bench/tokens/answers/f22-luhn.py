f=lambda s:sum(int(c)+i%2*(int(c)+(c>"4"))for i,c in enumerate(s[::-1]))%10==0
