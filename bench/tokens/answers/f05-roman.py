def f(n):
 s=""
 for v,r in zip([1000,900,500,400,100,90,50,40,10,9,5,4,1],"M CM D CD C XC L XL X IX V IV I".split()):s+=n//v*r;n%=v
 return s
