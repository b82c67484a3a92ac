//! Other people's names, in ilo's spelling.

#[cfg(feature = "mcp")]
use foldhash::HashSet;

/// `getUser`, `get_user` and `GET.user` are all `get-user`.
pub fn spelled(name: &str) -> String {
    let bytes = name.as_bytes();
    let mut spelled = String::new();
    for (at, byte) in bytes.iter().enumerate().filter(|(_, byte)| byte.is_ascii_alphanumeric()) {
        let before = at.checked_sub(1).map_or(b'-', |at| bytes[at]);
        // The last capital of a run starts a word, as in `HTTPServer`, but not in `URLs`.
        let leads = bytes[at + 1..].iter().take_while(|next| next.is_ascii_lowercase()).count() > 1;
        let starts_word = !before.is_ascii_alphanumeric()
            || (byte.is_ascii_uppercase() && (!before.is_ascii_uppercase() || leads));
        if starts_word && !spelled.is_empty() {
            spelled.push('-');
        }
        spelled.push(byte.to_ascii_lowercase().into());
    }
    if !spelled.starts_with(|first: char| first.is_ascii_lowercase()) {
        spelled.insert(0, 'x');
    }
    spelled
}

/// Names that have been given out.
#[cfg(feature = "mcp")]
#[derive(Default)]
pub struct Taken(HashSet<String>);

#[cfg(feature = "mcp")]
impl Taken {
    /// The name, with a number after it if it has been given out already.
    pub fn claim(&mut self, name: String) -> String {
        let (mut free, mut number) = (name.clone(), 1);
        while !self.0.insert(free.clone()) {
            number += 1;
            free = format!("{name}{number}");
        }
        free
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_becomes_an_identifier() {
        for (name, expected) in [
            ("get_user", "get-user"),
            ("getUserID", "get-user-id"),
            ("HTTPServer.start", "http-server-start"),
            ("listURLs", "list-urls"),
            ("__a--b__", "a-b"),
            ("s3Bucket", "s3-bucket"),
            ("2fa", "x2fa"),
            ("天気", "x"),
        ] {
            assert_eq!(spelled(name), expected);
        }
    }

    #[cfg(feature = "mcp")]
    #[test]
    fn no_name_is_given_twice() {
        let mut taken = Taken::default();
        assert_eq!(["a", "a", "a2"].map(|name| taken.claim(name.into())), ["a", "a2", "a22"]);
    }
}
