//! Encodings of bytes and of text.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};

use super::bounded::{append, text_of};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Form, Native, Trait};
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};

const DECODER: &str = "text:t>R t t";

pub static ROWS: &[Builtin] = &[
    open("hex", &of_text_or_bytes(|_, args| text_of(hex::encode(bytes(&args[0])?))))
        .doc("A text's bytes, or a list of bytes, in lower-case hex.")
        .example(r#"hex "hi""#, "6869"),
    open("unhex", &[native(DECODER, from_hex)])
        .doc("The text that `hex` encodes so. `int(s,16)` reads a number.")
        .example(r#"unhex "6869""#, "~hi"),
    open("hex-rev", &[native("hex:t>t", reversed_pairs)])
        .doc("The pairs of characters in reverse order, which swaps the byte order of hex.")
        .example(r#"hex-rev "12ab""#, "ab12"),
    open("b64", &of_text_or_bytes(|_, args| to_base64(args, &BASE64_STANDARD)))
        .doc("Standard base64 of a text or bytes, with padding.")
        .example(r#"b64 "ok?>""#, "b2s/Pg=="),
    open("b64u", &of_text_or_bytes(|_, args| to_base64(args, &BASE64_URL_SAFE_NO_PAD)))
        .doc("URL-safe base64 of a text or bytes, without padding.")
        .example(r#"b64u "ok?>""#, "b2s_Pg"),
    open("b64-dec", &[native(DECODER, |_, args| from_base64(args, &BASE64_STANDARD))])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("The text that `b64` encodes so; an Err for anything else.")
        .example(r#"b64-dec "b2s/Pg==""#, "~ok?>"),
    open("b64u-dec", &[native(DECODER, |_, args| from_base64(args, &BASE64_URL_SAFE_NO_PAD))])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("The text that `b64u` encodes so; an Err for anything else.")
        .example(r#"b64u-dec "b2s_Pg""#, "~ok?>"),
    open("escape", &[native("text:t>t", escape_markup)])
        .doc("The text made safe for HTML or XML, quotes too.")
        .example(r#"escape "a<b""#, "a&lt;b"),
    open("unescape", &[native("text:t>t", unescape_markup)])
        .doc("The text with HTML entities and character references decoded.")
        .example(r#"unescape "&lt;&eacute;&#33;""#, "<é!"),
];

pub const fn of_text_or_bytes(run: Native) -> [Form; 2] {
    [native("text:t>t", run), native("bytes:L n>t", run)]
}

/// A text's UTF-8, or a list of numbers from 0 to 255.
pub fn bytes(value: &Value) -> Outcome<Cow<'_, [u8]>> {
    let Some(items) = value.as_list() else { return Ok(value.text()?.as_bytes().into()) };
    let byte = |item: &Value| {
        let byte = item.as_natural().and_then(|number| u8::try_from(number).ok());
        byte.ok_or_else(|| Fault::expected("a byte from 0 to 255", item))
    };
    items.iter().map(byte).collect()
}

pub fn decoded_text(bytes: Vec<u8>) -> Value {
    String::from_utf8(bytes).map_err(|_| "the decoded bytes are not UTF-8").into()
}

fn from_hex(_: &mut Context, args: &mut [Value]) -> Outcome {
    let bytes = hex::decode(args[0].text()?);
    Ok(bytes.map_or_else(|error| Value::err(format!("invalid hex: {error}")), decoded_text))
}

fn reversed_pairs(_: &mut Context, args: &mut [Value]) -> Outcome {
    check_size(args[0].char_count(), size_of::<char>())?;
    let characters: Vec<char> = args[0].text()?.chars().collect();
    if !characters.len().is_multiple_of(2) {
        let message = format!("expected an even number of characters, got {}", characters.len());
        return Err(Fault::new(Code::T013, message));
    }
    Ok(characters.rchunks(2).flatten().collect::<String>().into())
}

fn to_base64(args: &[Value], alphabet: &impl Engine) -> Outcome {
    text_of(alphabet.encode(bytes(&args[0])?))
}

fn from_base64(args: &[Value], alphabet: &impl Engine) -> Outcome {
    let bytes = alphabet.decode(args[0].text()?);
    Ok(bytes.map_or_else(|error| Value::err(format!("invalid base64: {error}")), decoded_text))
}

fn escape_markup(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut out, mut buffer) = (String::new(), [0; 4]);
    for character in args[0].text()?.chars() {
        let written = match character {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' => "&gt;",
            '"' => "&quot;",
            '\'' => "&#x27;",
            other => other.encode_utf8(&mut buffer),
        };
        append(&mut out, written)?;
    }
    Ok(out.into())
}

/// The HTML parser has the table of names. What else it would change is kept from it.
#[cfg(feature = "markup")]
fn unescape_markup(_: &mut Context, args: &mut [Value]) -> Outcome {
    use crate::runtime::checkpoint;

    let decode = |text: &str| {
        let Some(start) = text.find('&') else { return text.to_owned() };
        let markup = text[start..].replace('<', "&lt;").replace('\r', "&#13;");
        let fragment = scraper::Html::parse_fragment(&markup);
        [&text[..start]].into_iter().chain(fragment.root_element().text()).collect()
    };
    let text = args[0].text()?;
    check_size(text.len(), "&#13;".len())?;
    let mut out = String::new();
    for piece in text.split('\0') {
        checkpoint()?;
        out.extend([decode(piece).as_str(), "\0"]);
    }
    out.pop();
    text_of(out)
}

#[cfg(not(feature = "markup"))]
fn unescape_markup(_: &mut Context, _: &mut [Value]) -> Outcome {
    Err(crate::formats::document::lacking("markup").into_fault())
}
