//! Reading a provider's configuration, and keeping its secrets.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::time::Duration;

use serde::de::DeserializeOwned;
use serde_json::Value as Json;
use ureq::http::{HeaderName, HeaderValue, Uri};

use super::text::shortened;
use crate::host::{Headers, decode};
use crate::runtime::limits;

/// Anything shorter is no secret, and hiding it would garble messages.
const SECRET_BYTES: usize = 4;

/// An entry's name, and its settings or what is wrong with them.
pub type Named<T> = (String, Result<T, String>);

/// The entries under the first of `keys` that the file has. `noun` is what one is called.
pub fn entries<T: DeserializeOwned>(
    path: &Path,
    keys: &[&str],
    noun: &str,
) -> Result<Vec<Named<T>>, String> {
    let file = path.display();
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limits::CONFIG_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {file}: {error}"))?;
    if bytes.len() > limits::CONFIG_BYTES {
        return Err(format!("{file} is larger than {} MiB", limits::CONFIG_BYTES >> 20));
    }
    // UTF-16 has zero bytes. A guess at any other encoding could change a path or a header.
    if !bytes.contains(&0)
        && let Err(error) = str::from_utf8(&bytes)
    {
        return Err(format!(
            "{file} is not UTF-8 at byte {}; save it as UTF-8",
            error.valid_up_to()
        ));
    }
    let document: Json = serde_json::from_str(&decode(bytes))
        .map_err(|error| format!("{file} is not JSON: {error}"))?;
    let entries = keys.iter().find_map(|key| document.get(key)?.as_object()).ok_or_else(|| {
        format!(
            "{file} must hold {{\"{}\":{{NAME:{{...}}}}}}, with an entry for each {noun}",
            keys[0]
        )
    })?;
    let entry = |(name, entry): (&String, &Json)| {
        (name.clone(), serde_path_to_error::deserialize(entry).map_err(|it| without_value(&it)))
    };
    Ok(entries.iter().map(entry).collect())
}

/// serde quotes a value of the wrong type, which may be a secret.
fn without_value(error: &serde_path_to_error::Error<serde_json::Error>) -> String {
    let message = error.inner().to_string();
    match (message.rsplit_once(", expected "), error.path().iter().next()) {
        (Some(_), None) if message.starts_with("invalid") => "expected an object".to_owned(),
        (Some((_, wanted)), _) if message.starts_with("invalid") => {
            let wanted = match wanted {
                "u32" => "a whole number",
                "f64" => "a number",
                "a sequence" => "an array",
                "a map" => "an object",
                other => other,
            };
            format!("`{}` must be {wanted}", error.path())
        }
        _ => message,
    }
}

/// A setting in seconds.
pub fn duration(seconds: Option<f64>, key: &str) -> Result<Option<Duration>, String> {
    let valid = |seconds| Duration::try_from_secs_f64(seconds).ok().filter(|time| !time.is_zero());
    seconds.map(|seconds| valid(seconds).ok_or(format!("`{key}` must be above 0"))).transpose()
}

/// What was taken from the environment, and so must not appear in a message.
#[derive(Clone, Default)]
pub struct Secrets(Vec<String>);

impl Secrets {
    /// The text with each `${NAME}` or `${NAME:-default}` replaced.
    pub fn expand(&mut self, text: &str) -> Result<String, String> {
        let (mut expanded, mut rest) = (String::new(), text);
        while let Some((before, after)) = rest.split_once("${") {
            let (inside, after) = after.split_once('}').ok_or("a `${` has no `}`")?;
            let (name, default) =
                inside.split_once(":-").map_or((inside, None), |(name, text)| (name, Some(text)));
            let value =
                std::env::var(name).ok().filter(|value| default.is_none() || !value.is_empty());
            value.iter().for_each(|value| self.keep(value));
            expanded += before;
            expanded += (value.as_deref().or(default))
                .ok_or_else(|| format!("the environment variable {name} is not set"))?;
            rest = after;
        }
        Ok(expanded + rest)
    }

    pub fn url(&mut self, url: &str) -> Result<String, String> {
        let url = self.expand(url.trim())?;
        let is_web = |uri: Uri| matches!(uri.scheme_str(), Some("http" | "https"));
        match url.parse().is_ok_and(is_web) {
            true => Ok(url),
            false => {
                Err("`url` must be a valid address that starts with http:// or https://".into())
            }
        }
    }

    pub fn headers(&mut self, headers: &BTreeMap<String, String>) -> Result<Headers, String> {
        let header = |(name, value): (&String, &String)| {
            let (name, value) = (name.to_lowercase(), self.expand(value)?.trim().to_owned());
            if HeaderName::try_from(&name).is_err() || HeaderValue::try_from(&value).is_err() {
                return Err(format!("the header {name:?} holds a character that HTTP forbids"));
            }
            if name.ends_with("authorization") {
                self.keep(value.rsplit(' ').next().unwrap_or_default());
            }
            Ok((name, value))
        };
        headers.iter().map(header).collect()
    }

    #[cfg(feature = "mcp")]
    pub fn include(&mut self, others: &Secrets) {
        others.0.iter().for_each(|secret| self.keep(secret));
    }

    pub fn keep(&mut self, secret: &str) {
        if secret.trim().len() >= SECRET_BYTES && !self.0.iter().any(|it| it == secret.trim()) {
            self.0.push(secret.trim().to_owned());
            // One secret may be the start of another.
            self.0.sort_by_key(|secret| std::cmp::Reverse(secret.len()));
        }
    }

    pub fn masked(&self, text: &str) -> String {
        self.0.iter().fold(text.to_owned(), |text, secret| {
            // A message may quote it as JSON does.
            let quoted = Json::from(secret.as_str()).to_string();
            text.replace(secret, "***").replace(&quoted[1..quoted.len() - 1], "***")
        })
    }

    /// Changes each text in a tree, after masking it.
    #[cfg(feature = "mcp")]
    pub fn mask_tree(&self, tree: &mut Json, change: &dyn Fn(String) -> String) {
        match tree {
            Json::String(text) => *text = change(self.masked(text)),
            Json::Number(number) if self.0.contains(&number.to_string()) => *tree = "***".into(),
            Json::Array(items) => items.iter_mut().for_each(|it| self.mask_tree(it, change)),
            Json::Object(members) => {
                for (name, mut value) in std::mem::take(members) {
                    self.mask_tree(&mut value, change);
                    members.insert(self.masked(&name), value);
                }
            }
            Json::Null | Json::Bool(_) | Json::Number(_) => {}
        }
    }

    /// A failure's message, with no secret in it and cut to a length worth reading.
    pub fn hide(&self, message: &str) -> String {
        shortened(&self.masked(message), limits::TOOL_ERROR_BYTES)
    }
}
