//! URLs, taken apart and put together as a browser does it.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use url::{ParseError, Url, form_urlencoded};

use super::bounded::append;
use super::encodings::decoded_text;
use super::records::{entries, is_map, record};
use super::reshaping::items_or_self;
use super::text::text_or_digits;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::runtime::{Fault, check_size, is_stopping};
use crate::value::{Map, Outcome, Value};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub static ROWS: &[Builtin] = &[
    open("urlenc", &[native("text:t>t", encode), native("params:M _ _>t", encode)])
        .doc("Writes each byte but letters, digits and `-._~` as `%HH`. A map becomes a query.")
        .example(r#"urlenc "a b&c""#, "a%20b%26c"),
    open("urldec", &[native("text:t>R t t", decode)])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("Decodes each `%HH` and leaves `+` alone; an Err for a bad escape.")
        .example(r#"urldec "a%20b+c""#, "~a b+c"),
    open("urlparse", &[native("url:t>R _ t", parse)])
        .doc("A URL's `scheme user password host port path query fragment`, normalised; \"\" or nil where it has none.")
        .example(r#"(urlparse!! "HTTP://A.test:80/x?q=1").host"#, "a.test"),
    open("urlbuild", &[native("parts:M _ _>R t t", build)])
        .doc("The URL with the parts that `urlparse` gives. `query` may be a map.")
        .example(r#"urlbuild!! {scheme:"https",host:"a.test",query:{q:1}}"#, "https://a.test/?q=1"),
    open("urljoin", &[native("base:t link:t>R t t", join)])
        .doc("The absolute URL that a link means on the page at `base`.")
        .example(r#"urljoin!! "https://a.test/x/y" "../z""#, "https://a.test/z"),
    open("urlparams", &[native("url:t>M t t", parameters)])
        .doc("The decoded parameters of a URL or a query string. The last of a name wins.")
        .example(r#"urlparams "/find?q=a+b&n=2""#, "{n: 2; q: a b}"),
];

fn append_encoded(out: &mut String, value: &Value) -> Outcome<()> {
    let text =
        if value.as_bool().is_some() { value.to_string().into() } else { text_or_digits(value)? };
    check_size(out.len() + text.len(), "%HH".len())?;
    out.extend(utf8_percent_encode(&text, ESCAPED));
    Ok(())
}

/// A list repeats its name, and nil leaves it out.
fn query(parameters: &Value) -> Outcome<String> {
    let mut out = String::new();
    for (name, values) in entries(parameters)? {
        for value in items_or_self(values).iter().filter(|value| !value.is_nil()) {
            append_encoded(&mut out, name)?;
            out.push('=');
            append_encoded(&mut out, value)?;
            out.push('&');
        }
    }
    out.pop();
    Ok(out)
}

fn encode(_: &mut Context, args: &mut [Value]) -> Outcome {
    if is_map(&args[0]) {
        return query(&args[0]).map(Value::from);
    }
    args[0].text()?;
    let mut out = String::new();
    append_encoded(&mut out, &args[0]).map(|()| out.into())
}

fn decode(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?;
    // The decoder would pass a bad escape through.
    let is_escape = |&at: &usize| {
        let digits = text.as_bytes().get(at + 1..at + 3);
        digits.is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
    };
    Ok(match text.match_indices('%').map(|(at, _)| at).find(|at| !is_escape(at)) {
        Some(at) => Value::err(format!("invalid percent escape at byte {at}")),
        None => decoded_text(percent_decode_str(text).collect()),
    })
}

fn refusal(text: &Value, error: ParseError) -> String {
    format!("{} is not a URL: {error}", text.quoted())
}

/// A reference with no scheme, such as the target in a server's log, is only cut into its parts.
fn parse(_: &mut Context, args: &mut [Value]) -> Outcome {
    let text = args[0].text()?.trim();
    let absolute =
        if text.starts_with("//") { Url::parse(&format!("none:{text}")) } else { Url::parse(text) };
    let url = match absolute {
        Ok(url) => Some(url),
        Err(ParseError::RelativeUrlWithoutBase) => None,
        Err(error) => return Ok(Value::err(refusal(&args[0], error))),
    };
    let url = url.as_ref();
    let (target, fragment) = text.split_once('#').unwrap_or((text, ""));
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let part = |read: fn(&Url) -> Option<&str>, relative| {
        url.map_or(relative, |url| read(url).unwrap_or_default()).into()
    };
    let scheme = url.filter(|_| !text.starts_with("//")).map_or("", Url::scheme);
    Ok(Value::ok(record([
        ("scheme", scheme.into()),
        ("user", part(|url| Some(url.username()), "")),
        ("password", part(Url::password, "")),
        ("host", part(Url::host_str, "")),
        ("port", url.and_then(Url::port).map(usize::from).into()),
        ("path", part(|url| Some(url.path()), path)),
        ("query", part(Url::query, query)),
        ("fragment", part(Url::fragment, fragment)),
    ])))
}

/// Each part goes in through its own setter, so that none can spill into another.
fn build(_: &mut Context, args: &mut [Value]) -> Outcome {
    const PARTS: [&str; 8] =
        ["scheme", "user", "password", "host", "port", "path", "query", "fragment"];
    let mut parts = PARTS.map(|_| String::new());
    for (name, value) in entries(&args[0])? {
        let at = PARTS.iter().position(|&part| name.as_text() == Some(part));
        let at =
            at.ok_or_else(|| Fault::expected(&format!("one of {}", PARTS.join(", ")), name))?;
        match value {
            _ if value.is_nil() => {}
            _ if is_map(value) && PARTS[at] == "query" => parts[at] = query(value)?,
            _ => append(&mut parts[at], &text_or_digits(value)?)?,
        }
    }
    let refusal = |part| format!("the URL's {part} is missing or not valid");
    Ok(assembled(&parts).map(String::from).map_err(refusal).into())
}

/// The URL, or the name of the part at fault.
fn assembled(parts: &[String; 8]) -> Result<Url, &'static str> {
    let [scheme, user, password, host, port, path, query, fragment] =
        parts.each_ref().map(|part| Some(part.as_str()).filter(|part| !part.is_empty()));
    let scheme = scheme.filter(|scheme| !scheme.contains(':')).ok_or("scheme")?;
    let has_host = host.is_some() || !["http", "https"].contains(&&*scheme.to_ascii_lowercase());
    let host = host.map(url::Host::parse).transpose().ok().filter(|_| has_host).ok_or("host")?;
    let start = host.map_or(format!("{scheme}:"), |host| format!("{scheme}://{host}"));
    let mut url = Url::parse(&start).map_err(|_| "scheme or host")?;
    user.map_or(Ok(()), |user| url.set_username(user)).map_err(|()| "user")?;
    password.map_or(Ok(()), |_| url.set_password(password)).map_err(|()| "password")?;
    let port = port.map(str::parse).transpose().map_err(|_| "port")?;
    port.map_or(Ok(()), |_| url.set_port(port)).map_err(|()| "port")?;
    url.set_path(path.unwrap_or_default());
    url.set_query(query);
    url.set_fragment(fragment);
    Ok(url)
}

fn join(_: &mut Context, args: &mut [Value]) -> Outcome {
    let base = Url::parse(args[0].text()?).map_err(|error| refusal(&args[0], error));
    let link = args[1].text()?;
    let joined = base.and_then(|base| base.join(link).map_err(|error| refusal(&args[1], error)));
    Ok(joined.map(String::from).into())
}

fn parameters(_: &mut Context, args: &mut [Value]) -> Outcome {
    let target = args[0].text()?.split('#').next().unwrap_or_default();
    let is_url = target.split('=').next().is_some_and(|start| start.contains(['/', '?']));
    let query = if is_url { target.split_once('?').map_or("", |(_, query)| query) } else { target };
    let pairs = form_urlencoded::parse(query.as_bytes()).take_while(|_| !is_stopping());
    Ok(pairs.map(|(name, value)| ((*name).into(), (*value).into())).collect::<Map>().into())
}
