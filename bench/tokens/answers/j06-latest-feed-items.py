import xml.etree.ElementTree as E,email.utils as u,datetime
for d,t in sorted((u.parsedate_to_datetime(i.findtext("pubDate")),i.findtext("title"))for i in E.parse("feed.xml").iter("item"))[::-1][:4]:print(f"{d.astimezone(datetime.UTC):%F %R}",t)
