from html.parser import HTMLParser
T=[]
class P(HTMLParser):
 handle_data=T.append
 def handle_starttag(s,t,a):
  if t=="a":s.h=dict(a).get("href")or"";T.clear()
 def handle_endtag(s,t):
  if t=="a"and s.h.startswith(("http://","https://")):print(" ".join("".join(T).split()),"->",s.h)
P().feed(open("page.html").read())
