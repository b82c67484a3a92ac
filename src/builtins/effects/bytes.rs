//! Files and text as lists of bytes.

use super::failure::attempt_on;
use super::files::{READS, READS_STDIN};
use super::input::read_stored;
use crate::builtins::Builtin;
use crate::builtins::row::{native, open};
use crate::runtime::check_size;
use crate::value::{Outcome, Value};

pub static ROWS: &[Builtin] = &[
    open(
        "bytes",
        &[native("text:t>L n", |_, arguments| byte_list(arguments[0].text()?.as_bytes()))],
    )
    .doc(
        "A text's UTF-8, as numbers from 0 to 255. `write path list \"bytes\"` writes such a list.",
    )
    .example(r#"bytes "né""#, "[110, 195, 169]"),
    open(
        "readbytes",
        &[native("path:t>R (L n) t", |context, arguments| {
            attempt_on(context, &arguments[0], |context, path| {
                Ok(byte_list(&read_stored(context, path)?)?)
            })
        })],
    )
    .doc("The bytes of a file as it is stored, or of \"-\", as numbers from 0 to 255.")
    .example(r#"p=wr!! "a.bin" [0 255] "bytes";readbytes!! "a.bin""#, "[0, 255]")
    .traits(&[READS, READS_STDIN]),
];

pub fn byte_list(bytes: &[u8]) -> Outcome {
    check_size(bytes.len(), size_of::<Value>())?;
    Ok(bytes.iter().map(|&byte| f64::from(byte)).collect())
}
