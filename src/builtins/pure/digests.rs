//! Hashes, checksums and signatures, in hex.

use hmac::{Hmac, KeyInit, Mac};
use md5::Md5;
use sha1::Sha1;
use sha2::{Digest, Sha256, Sha512};
use subtle::ConstantTimeEq;

use super::encodings::{bytes, of_text_or_bytes};
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open("md5", &of_text_or_bytes(digest::<Md5>))
        .doc("The MD5 hash of a text or bytes, in hex.")
        .example(r#"take 16 (md5 "abc")"#, "900150983cd24fb0"),
    open("sha1", &of_text_or_bytes(digest::<Sha1>))
        .doc("The SHA-1 hash of a text or bytes, in hex.")
        .example(r#"take 16 (sha1 "abc")"#, "a9993e364706816a"),
    open("sha256", &of_text_or_bytes(digest::<Sha256>))
        .doc("The SHA-256 hash of a text or bytes, in hex.")
        .example(r#"take 16 (sha256 "abc")"#, "ba7816bf8f01cfea"),
    open("sha512", &of_text_or_bytes(digest::<Sha512>))
        .doc("The SHA-512 hash of a text or bytes, in hex.")
        .example(r#"take 16 (sha512 "abc")"#, "ddaf35a193617aba"),
    open("crc32", &of_text_or_bytes(checksum))
        .doc("The CRC-32 checksum of a text or bytes, in eight hex digits.")
        .example(r#"crc32 "abc""#, "352441c2"),
    open("sha256-hex", &[native("hex:t>t", |_, args| Ok(in_hex::<Sha256>(hex_bytes(&args[0])?)))])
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
];

fn in_hex<D: Digest>(bytes: impl AsRef<[u8]>) -> Value {
    hex::encode(D::digest(bytes)).into()
}

fn digest<D: Digest>(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(in_hex::<D>(bytes(&args[0])?))
}

fn checksum(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(format!("{:08x}", crc32fast::hash(&bytes(&args[0])?)).into())
}

fn hex_bytes(digits: &Value) -> Outcome<Vec<u8>> {
    hex::decode(digits.text()?).map_err(|_| Fault::expected("pairs of hex digits", digits))
}

fn double_hash(_: &mut Context, args: &mut [Value]) -> Outcome {
    Ok(in_hex::<Sha256>(Sha256::digest(hex_bytes(&args[0])?)))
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
