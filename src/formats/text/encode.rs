//! Text back to bytes, in the encoding of the file that it replaces.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};
use foldhash::HashMap;

use super::decode::{decode_line, encoding_of, split_lines};
use crate::formats::Attempt;

/// The bytes of `text` with the original's encoding and byte-order mark.
pub fn encode_like(original: &[u8], text: &str) -> Attempt<Vec<u8>> {
    let (encoding, mark) = encoding_of(original);
    let (mark, original) = original.split_at(mark);
    let mut bytes = mark.to_vec();
    if encoding == UTF_16LE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_le_bytes));
    } else if encoding == UTF_16BE {
        bytes.extend(text.encode_utf16().flat_map(u16::to_be_bytes));
    } else if str::from_utf8(original).is_ok() {
        bytes.extend_from_slice(text.as_bytes());
    } else {
        encode_legacy(original, text, &mut bytes)?;
    }
    Ok(bytes)
}

/// Lines are decoded one by one, so a file may mix encodings. Each line that stays keeps its bytes,
/// and a new one is encoded as most are.
fn encode_legacy(original: &[u8], text: &str, bytes: &mut Vec<u8>) -> Attempt<()> {
    let accented = split_lines(original).filter(|line| !line.is_ascii());
    let known: HashMap<_, _> = accented.map(|line| (decode_line(line), line)).collect();
    let unicode_lines = known.values().filter(|line| str::from_utf8(line).is_ok()).count();
    for line in text.split_inclusive(['\n', '\r']) {
        match known.get(line) {
            Some(stored) => bytes.extend_from_slice(stored),
            None if 2 * unicode_lines >= known.len() => bytes.extend_from_slice(line.as_bytes()),
            None => {
                let (encoded, _, has_lost_some) = WINDOWS_1252.encode(line);
                if has_lost_some {
                    let line = &line[..line.floor_char_boundary(80)].trim_end();
                    let cause = format!("the file is in Windows-1252, which cannot hold {line:?}");
                    return Err(format!("{cause}; save it under a new name, as UTF-8").into());
                }
                bytes.extend_from_slice(&encoded);
            }
        }
    }
    Ok(())
}
