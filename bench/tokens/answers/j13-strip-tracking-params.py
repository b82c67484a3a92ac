import re,urllib.parse as U
d={}
for l in open("links.txt").read().split():
 s,h,p,q,_=U.urlsplit(l)
 q="&".join(sorted((x for x in q.split("&")if not re.match("utm_|ref(=|$)|$",x)),key=lambda x:x.split("=")[0]))
 u=U.urlunsplit((s,h.lower().removesuffix(":80"if s=="http"else":443"),p or"/",q,""))
 d[u]=d.get(u,0)+1
for u in d:print(d[u],u)
