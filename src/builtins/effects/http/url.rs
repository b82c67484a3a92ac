//! The little that requests need to know of URLs. The url crate would bring tables for international
//! domain names, which every start of ilo would pay for.

use std::fmt::Write;

/// A URL as a browser would send it: with no fragment, and with spaces and the like escaped.
pub fn encode(url: &str) -> String {
    let mut encoded = String::new();
    for byte in url.trim().bytes().take_while(|&byte| byte != b'#') {
        if byte.is_ascii_graphic() && !b"\"<>\\`".contains(&byte) {
            encoded.push(char::from(byte));
        } else {
            let _ = write!(encoded, "%{byte:02X}");
        }
    }
    encoded
}

/// A URL's scheme, its authority, and its path with any query.
fn split(url: &str) -> Option<(&str, &str, &str)> {
    let (scheme, rest) = url.split_once("://")?;
    let (authority, target) = rest.split_at(rest.find(['/', '?']).unwrap_or(rest.len()));
    Some((scheme, authority, target))
}

/// The scheme, host and port of an HTTP URL.
pub fn origin(url: &str) -> Option<String> {
    let (scheme, authority, _) = split(url)?;
    let server = authority.rsplit('@').next().filter(|server| !server.is_empty())?;
    let origin = format!("{scheme}://{server}").to_lowercase();
    (origin.starts_with("http://") || origin.starts_with("https://")).then_some(origin)
}

/// The URL that `reference` means on the page at `base`.
pub fn resolve(base: &str, reference: &str) -> String {
    let has_scheme = reference.split(['/', '?']).next().is_some_and(|first| first.contains(':'));
    let Some((scheme, authority, target)) = split(base).filter(|_| !has_scheme) else {
        return reference.to_owned();
    };
    if reference.starts_with("//") {
        return format!("{scheme}:{reference}");
    }
    let (base_path, _) = without_query(target);
    let (path, query) = without_query(reference);
    let path = match path.chars().next() {
        None => base_path.to_owned(),
        Some('/') => path.to_owned(),
        Some(_) => {
            format!("{}/{path}", base_path.rsplit_once('/').map_or("", |(folder, _)| folder))
        }
    };
    format!("{scheme}://{authority}/{}{query}", without_dots(&path))
}

fn without_query(target: &str) -> (&str, &str) {
    target.split_at(target.find('?').unwrap_or(target.len()))
}

fn without_dots(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            _ => kept.push(segment),
        }
    }
    if path.ends_with("/.") || path.ends_with("/..") {
        kept.push("");
    }
    kept.join("/")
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
            ("https://other", "https://other"),
        ] {
            assert_eq!(resolve("http://h:1/a/b/c?q=/", reference), url);
        }
    }

    #[test]
    fn an_origin_has_no_credentials_or_path() {
        assert_eq!(origin("HTTP://me:pw@Host:8/x@y").as_deref(), Some("http://host:8"));
        assert_eq!(origin("file:///etc/hosts"), None);
    }
}
