//! Telling when decoded text was never text.

use encoding_rs::WINDOWS_1252;

use crate::formats::{Attempt, Failure};

/// How much of a file's start is judged.
pub const SAMPLE_BYTES: usize = 1024;

/// What a file is, if it has these bytes at this offset.
const SIGNATURES: &[(usize, &[u8], &str)] = &[
    (0, b"\x89PNG", "a PNG image"),
    (0, b"\xFF\xD8\xFF", "a JPEG image"),
    (0, b"GIF8", "a GIF image"),
    (0, b"%PDF-", "a PDF document"),
    (0, b"PK\x03\x04", "a zip archive or an office document; a path may go on into it"),
    (257, b"ustar", "a tar archive; a path may go on into it"),
    (0, b"SQLite format 3\0", "an SQLite database, which `sql` reads"),
    (0, b"\xD0\xCF\x11\xE0", "an old office document, such as .xls; save it as .xlsx"),
    (0, b"PAR1", "a Parquet table"),
    (0, b"BZh", "compressed with bzip2"),
    (0, b"\xFD7zXZ\0", "compressed with xz"),
    (0, b"7z\xBC\xAF", "a 7z archive"),
    (0, b"\x1F\x8B", "compressed twice"),
    (0, b"\x7FELF", "a program"),
];

/// Says what the text is, if it came from a binary file.
pub fn describe_binary(text: &str) -> Option<String> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_BYTES)];
    // Tabs, line ends, colours, and the separators of ASCII-delimited text are at home in text.
    let is_stray = |byte: &u8| matches!(byte, 0..=6 | 14..=25);
    let strays = sample.bytes().filter(is_stray).count();
    if strays == 0 && !sample.starts_with("%PDF-") {
        return None;
    }
    // Decoding took the bytes that are not UTF-8 for Windows-1252.
    let bytes = WINDOWS_1252.encode(sample).0;
    let has = |offset, signature| bytes.get(offset..).is_some_and(|it| it.starts_with(signature));
    match SIGNATURES.iter().find(|&&(offset, signature, _)| has(offset, signature)) {
        Some((.., what)) => Some(format!("it is a binary file: {what}")),
        None => {
            (strays > 1 && strays * 32 > sample.len()).then(|| "it is a binary file".to_owned())
        }
    }
}

pub fn refuse_binary(text: &str) -> Attempt<()> {
    describe_binary(text).map_or(Ok(()), |what| Err(Failure::Malformed(what)))
}
