def f(s):t=[*filter(str.isalnum,s.lower())];return t==t[::-1]
