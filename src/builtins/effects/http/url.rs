//! What requests need to know of URLs.

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use url::{Position, Url};

const ESCAPED: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'\\').add(b'`');

fn escaped(url: &str) -> String {
    utf8_percent_encode(url.trim().split('#').next().unwrap_or_default(), ESCAPED).collect()
}

/// An HTTP URL with its host in the usual place: the crate alone would take `api` for that of `http:///api`.
fn parse(url: &str) -> Option<Url> {
    let parsed = Url::parse(url).ok().filter(|url| ["http", "https"].contains(&url.scheme()))?;
    let server = url.get(parsed.scheme().len()..)?.strip_prefix("://")?;
    (!server.starts_with('/')).then_some(parsed)
}

/// A URL to send: with no fragment, and with spaces and the like escaped. The rest stays as written,
/// since it may be signed, unless the host has another spelling, as an international name does.
pub fn encode(url: &str) -> String {
    let written = escaped(url);
    let is_respelled = |parsed: &Url| {
        let lower = written.to_ascii_lowercase();
        let rest = lower.strip_prefix(&parsed[..Position::AfterHost].to_ascii_lowercase());
        rest.is_none_or(|rest| !rest.is_empty() && !rest.starts_with([':', '/', '?']))
    };
    parse(&written).filter(is_respelled).map_or(written, String::from)
}

/// The scheme, host and any unusual port of an HTTP URL.
pub fn origin(url: &str) -> Option<String> {
    parse(url).map(|url| url.origin().ascii_serialization())
}

/// The URL that `reference` means on the page at `base`.
pub fn resolve(base: &str, reference: &str) -> Option<String> {
    parse(base)?.join(&escaped(reference)).ok().map(String::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn references_resolve_against_their_page() {
        for (reference, url) in [
            ("d", "http://h:1/a/b/d"),
            ("../d?x=../y", "http://h:1/a/d?x=../y"),
            ("../../../d", "http://h:1/d"),
            ("..", "http://h:1/a/"),
            ("/d/", "http://h:1/d/"),
            ("?r=http://z", "http://h:1/a/b/c?r=http://z"),
            ("//other/d", "http://other/d"),
            ("https://other", "https://other/"),
        ] {
            assert_eq!(resolve("http://h:1/a/b/c?q=/", reference).unwrap(), url);
        }
    }

    #[test]
    fn an_origin_has_no_credentials_or_path() {
        assert_eq!(origin("HTTP://me:pw@Host:8/x@y").as_deref(), Some("http://host:8"));
        assert_eq!(origin("file:///etc/hosts"), None);
    }

    #[test]
    fn a_url_goes_as_written_unless_its_host_has_another_spelling() {
        for (written, sent) in [
            ("http://Host:80/a/../b c?q='é'#f", "http://Host:80/a/../b%20c?q='%C3%A9'"),
            ("http://bücher.test/a", "http://xn--bcher-kva.test/a"),
            ("http://0x7f.1:9/", "http://127.0.0.1:9/"),
            (r"http://a.test\@b.test/", "http://a.test%5C@b.test/"),
        ] {
            assert_eq!(encode(written), sent);
        }
        assert_eq!(origin(&encode("http:///api")), None);
    }
}
