//! What a program may touch, and the refusal of anything else.

use std::path::PathBuf;

use ureq::http::Uri;

use crate::diagnostic::Code;
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

/// The default permits nothing.
#[derive(Clone, Debug, Default)]
pub struct Permissions {
    /// Files, and folders with all that is under them.
    pub read: Grant<PathBuf>,
    pub write: Grant<PathBuf>,
    /// `host`, `host:port`, or `*.domain` for the hosts under a domain.
    pub net: Grant,
    /// Programs, named exactly as the ilo program names them.
    pub run: Grant,
    pub env: Grant,
    pub tools: Grant,
}

/// How much of one kind of access is permitted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grant<T = String> {
    All,
    Only(Vec<T>),
}

impl<T> Default for Grant<T> {
    fn default() -> Self {
        Grant::Only(Vec::new())
    }
}

impl<T> Grant<T> {
    fn has(&self, fits: impl Fn(&T) -> bool) -> bool {
        match self {
            Grant::All => true,
            Grant::Only(entries) => entries.iter().any(fits),
        }
    }
}

/// The kinds of access, each with its own flag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Read,
    Write,
    Net,
    Run,
    Env,
    Tools,
}

impl Access {
    pub fn flag(self) -> &'static str {
        match self {
            Access::Read => "--allow-read",
            Access::Write => "--allow-write",
            Access::Net => "--allow-net",
            Access::Run => "--allow-run",
            Access::Env => "--allow-env",
            Access::Tools => "--allow-tools",
        }
    }

    /// The fault of a program that reached for `subject` without permission.
    pub(super) fn denial(self, subject: &str) -> Fault {
        let action = match self {
            Access::Read => "read",
            Access::Write => "write",
            Access::Net => "connect to",
            Access::Run => "run",
            Access::Env => "read the variable",
            Access::Tools => "call the tool",
        };
        let (flag, quoted) = (self.flag(), Value::from(subject).quoted());
        let advice = match is_plain_word(subject) {
            true => format!("allow it with {flag}={subject}"),
            false => format!("allow it with {flag}"),
        };
        Fault::new(Code::R022, format!("no permission to {action} {quoted}")).suggest(advice)
    }
}

/// Whether a program's text can be shown inside a flag that someone may paste into a shell.
pub fn is_plain_word(text: &str) -> bool {
    let is_plain = |character: char| character.is_alphanumeric() || "/._-:@+".contains(character);
    (1..=200).contains(&text.len()) && text.chars().all(is_plain)
}

impl Permissions {
    pub fn all() -> Self {
        use Grant::All;
        Permissions { read: All, write: All, net: All, run: All, env: All, tools: All }
    }

    pub(super) fn has_any(&self, access: Access) -> bool {
        match access {
            Access::Read => self.read.has(|_| true),
            Access::Write => self.write.has(|_| true),
            Access::Net => self.net.has(|_| true),
            Access::Run => self.run.has(|_| true),
            Access::Env => self.env.has(|_| true),
            Access::Tools => self.tools.has(|_| true),
        }
    }

    pub(super) fn covers_all_files(&self) -> bool {
        self.read == Grant::All && self.write == Grant::All
    }

    pub(super) fn check_tool(&self, name: &str) -> Outcome<()> {
        check_name(&self.tools, Access::Tools, name)
    }

    pub(super) fn check_program(&self, name: &str) -> Outcome<()> {
        check_name(&self.run, Access::Run, name)
    }

    pub(super) fn check_variable(&self, name: &str) -> Outcome<()> {
        check_name(&self.env, Access::Env, name)
    }

    pub(super) fn check_url(&self, url: &str) -> Outcome<()> {
        let (host, server) = host_and_server(url).unwrap_or_default();
        let covers = |entry: &String| {
            let entry = entry.to_ascii_lowercase();
            [&host, &server].into_iter().any(|name| match entry.strip_prefix('*') {
                Some(domain) => domain.starts_with('.') && name.ends_with(domain),
                None => !host.is_empty() && *name == entry,
            })
        };
        match self.net.has(covers) {
            true => Ok(()),
            false => Err(Access::Net.denial(&server_of(url).unwrap_or_default())),
        }
    }
}

/// A URL's host, and the same with its port. The client's own parser reads it, so both see one host.
fn host_and_server(url: &str) -> Option<(String, String)> {
    let uri = url.parse::<Uri>().ok()?;
    let usual_port = if uri.scheme_str()?.eq_ignore_ascii_case("https") { 443 } else { 80 };
    let host = uri.host()?.to_ascii_lowercase();
    let server = format!("{host}:{}", uri.port_u16().unwrap_or(usual_port));
    Some((host, server))
}

/// How a grant would name the server of a URL: its host as a request spells it, and its port if that
/// is written.
pub fn server_of(url: &str) -> Option<String> {
    // What follows the host may hold anything, until the request escapes it.
    let start = url.find("://")? + "://".len();
    let end = url[start..].find(['/', '?', '#']).map_or(url.len(), |end| start + end);
    let written = url[..end].trim().replace('\\', "%5C");
    let parsed = url::Url::parse(&written).ok()?;
    let host = parsed.host_str()?.to_ascii_lowercase();
    let port = parsed.port_or_known_default().map(|port| format!(":{port}"));
    Some(host + &port.filter(|port| written.ends_with(port)).unwrap_or_default())
}

fn check_name(grant: &Grant, access: Access, name: &str) -> Outcome<()> {
    if grant.has(|entry| entry == name) { Ok(()) } else { Err(access.denial(name)) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grant_covers_its_host_and_no_other() {
        let hosts = ["API.example", "db.example:8080", "*.cdn.example", "[::1]:9"];
        let net = Grant::Only(hosts.map(String::from).into());
        let permissions = Permissions { net, ..Permissions::default() };
        for (url, is_allowed) in [
            ("https://api.EXAMPLE/x", true),
            ("http://user:pass@api.example:81", true),
            ("http://db.example:8080/", true),
            ("http://a.b.cdn.example", true),
            ("http://[::1]:9/", true),
            ("http://db.example/", false),
            ("http://cdn.example", false),
            ("http://mycdn.example", false),
            ("http://api.example.other.example", false),
            ("http://api.example@other.example", false),
            ("http://other.example/api.example", false),
            ("http://", false),
        ] {
            assert_eq!(permissions.check_url(url).is_ok(), is_allowed, "{url}");
        }
    }

    #[test]
    fn a_denial_puts_only_plain_words_into_its_flag() {
        let advice = |subject| Access::Run.denial(subject).0.suggestion.unwrap();
        assert_eq!(advice("git"), "allow it with --allow-run=git");
        assert_eq!(advice("a; b"), "allow it with --allow-run");
    }
}
