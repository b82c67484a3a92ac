from html.parser import HTMLParser
class Links(HTMLParser):
    href = text = ""
    def handle_starttag(self, tag, attrs):
        if tag == "a":
            self.href, self.text = dict(attrs).get("href", ""), ""
    def handle_data(self, data):
        self.text += data
    def handle_endtag(self, tag):
        if tag == "a" and self.href.startswith(("http://", "https://")):
            print(" ".join(self.text.split()), "->", self.href)
Links().feed(open("page.html").read())
