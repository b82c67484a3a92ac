//! Hashes, and encodings of a text's UTF-8 bytes.

use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use hmac::{Hmac, KeyInit, Mac};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use sha2::{Digest, Sha256};
use subtle::ConstantTimeEq;

use super::bounded::text_of;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::diagnostic::Code;
use crate::runtime::{Fault, check_size};
use crate::value::{Outcome, Value};

const ENCODER: &str = "text:t>t";
const DECODER: &str = "text:t>R t t";

const ESCAPED_IN_URLS: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

pub static ROWS: &[Builtin] = &[
    open("sha256", &[native(ENCODER, |_, args| Ok(hash_in_hex(args[0].text()?)))])
        .doc("The SHA-256 hash of a text, in hex.")
        .example(r#"take 16 (sha256 "abc")"#, "ba7816bf8f01cfea"),
    open("sha256-hex", &[native("hex:t>t", |_, args| hex_bytes(&args[0]).map(hash_in_hex))])
        .doc("The SHA-256 hash of the bytes that the hex digits spell.")
        .example(r#"take 16 (sha256-hex "616263")"#, "ba7816bf8f01cfea"),
    open("sha256d", &[native("hex:t>t", double_hash)])
        .doc("SHA-256 applied twice to the bytes that the hex digits spell.")
        .example(r#"take 16 (sha256d "616263")"#, "4f8b42c22dd3729b"),
    open("hmac-sha256", &[native("key:t message:t>t", signature)])
        .doc("The HMAC-SHA-256 signature of a message, in hex.")
        .example(r#"take 16 (hmac-sha256 "" "")"#, "b613679a0814d9ec"),
    open("ct-eq", &[native("a:t b:t>b", secretly_equal)])
        .doc("Whether two texts are equal, in a time that does not show where they differ.")
        .example(r#"ct-eq "token" "taken""#, "false"),
    open("hex", &[native(ENCODER, |_, args| text_of(hex::encode(args[0].text()?)))])
        .doc("A text's bytes in lower-case hex.")
        .example(r#"hex "hi""#, "6869"),
    open("hex-rev", &[native("hex:t>t", reversed_pairs)])
        .doc("The pairs of characters in reverse order, which swaps the byte order of hex.")
        .example(r#"hex-rev "12ab""#, "ab12"),
    open("b64", &[native(ENCODER, |_, args| to_base64(args, &BASE64_STANDARD))])
        .doc("Standard base64, with padding.")
        .example(r#"b64 "ok?>""#, "b2s/Pg=="),
    open("b64u", &[native(ENCODER, |_, args| to_base64(args, &BASE64_URL_SAFE_NO_PAD))])
        .doc("URL-safe base64, without padding.")
        .example(r#"b64u "ok?>""#, "b2s_Pg"),
    open("b64-dec", &[native(DECODER, |_, args| from_base64(args, &BASE64_STANDARD))])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("The text that `b64` encodes so; an Err for anything else.")
        .example(r#"b64-dec "b2s/Pg==""#, "~ok?>"),
    open("b64u-dec", &[native(DECODER, |_, args| from_base64(args, &BASE64_URL_SAFE_NO_PAD))])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("The text that `b64u` encodes so; an Err for anything else.")
        .example(r#"b64u-dec "b2s_Pg""#, "~ok?>"),
    open("urlenc", &[native(ENCODER, url_encode)])
        .doc("Writes each byte but letters, digits and `-._~` as `%HH`.")
        .example(r#"urlenc "a b&c""#, "a%20b%26c"),
    open("urldec", &[native(DECODER, url_decode)])
        .traits(&[Trait::UnwrapsAnywhere])
        .doc("Decodes each `%HH` and leaves `+` alone; an Err for a bad escape.")
        .example(r#"urldec "a%20b+c""#, "~a b+c"),
];

fn hash_in_hex(bytes: impl AsRef<[u8]>) -> Value {
    hex::encode(Sha256::digest(bytes)).into()
}

fn hex_bytes(digits: &Value) -> Outcome<Vec<u8>> {
    hex::decode(digits.text()?).map_err(|_| Fault::expected("pairs of hex digits", digits))
}

fn double_hash(_: &mut Context, args: &mut [Value]) -> Outcome {
    hex_bytes(&args[0]).map(Sha256::digest).map(hash_in_hex)
}

fn signature(_: &mut Context, args: &mut [Value]) -> Outcome {
    let mac = Hmac::<Sha256>::new_from_slice(args[0].text()?.as_bytes())
        .map_err(|error| Fault::argument(error.to_string()))?;
    Ok(hex::encode(mac.chain_update(args[1].text()?).finalize().into_bytes()).into())
}

fn secretly_equal(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (a, b) = (args[0].text()?.as_bytes(), args[1].text()?.as_bytes());
    Ok(bool::from(a.ct_eq(b)).into())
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
    text_of(alphabet.encode(args[0].text()?))
}

fn from_base64(args: &[Value], alphabet: &impl Engine) -> Outcome {
    let bytes = alphabet.decode(args[0].text()?);
    Ok(bytes.map_or_else(|error| Value::err(format!("invalid base64: {error}")), decoded_text))
}

fn url_encode(_: &mut Context, args: &mut [Value]) -> Outcome {
    check_size(args[0].text()?.len(), "%HH".len())?;
    text_of(utf8_percent_encode(args[0].text()?, ESCAPED_IN_URLS).collect())
}

fn url_decode(_: &mut Context, args: &mut [Value]) -> Outcome {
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

fn decoded_text(bytes: Vec<u8>) -> Value {
    String::from_utf8(bytes).map_err(|_| "the decoded bytes are not UTF-8").into()
}
