import xml.etree.ElementTree as ET
from datetime import timezone
from email.utils import parsedate_to_datetime
items = [(parsedate_to_datetime(i.findtext("pubDate")), i.findtext("title")) for i in ET.parse("feed.xml").iter("item")]
for when, title in sorted(items, reverse=True)[:4]:
    print(f"{when.astimezone(timezone.utc):%Y-%m-%d %H:%M} {title}")
