f=lambda s:(t:=[*filter(str.isalnum,s.lower())])==t[::-1]
