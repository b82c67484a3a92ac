//! Data that is packed: compressed with gzip or zstd, or gathered in a zip or tar archive.

mod archive;
mod tar;
mod unpacker;
mod zip;

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

pub use archive::{Archive, MemberKind};
use flate2::write::GzEncoder;
use ruzstd::encoding::{CompressionLevel, compress_to_vec};
pub use unpacker::Unpacker;

use super::bytes::read_to_end;
use crate::runtime::limits;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    Zstd,
}

/// How compressed data starts. The last is a frame of notes, which `pzstd` puts first.
const SIGNATURES: [(&[u8], Compression); 3] = [
    (b"\x1F\x8B\x08", Compression::Gzip),
    (b"\x28\xB5\x2F\xFD", Compression::Zstd),
    (b"\x50\x2A\x4D\x18", Compression::Zstd),
];

impl Compression {
    pub fn of_bytes(start: &[u8]) -> Option<Compression> {
        SIGNATURES.iter().find(|(signature, _)| start.starts_with(signature)).map(|found| found.1)
    }

    pub fn of_path(path: &Path) -> Option<Compression> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Compression::Gzip),
            "zst" => Some(Compression::Zstd),
            _ => None,
        }
    }

    pub fn compress(self, bytes: &[u8]) -> io::Result<Vec<u8>> {
        match self {
            Compression::Gzip => {
                let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
                encoder.write_all(bytes)?;
                encoder.finish()
            }
            Compression::Zstd => Ok(compress_to_vec(bytes, CompressionLevel::Fastest)),
        }
    }
}

/// The path without an extension of compression: `a.csv` for `a.csv.gz`.
pub fn inner_name(path: &str) -> &str {
    let is_compressed = Compression::of_path(Path::new(path)).is_some();
    path.rsplit_once('.').filter(|_| is_compressed).map_or(path, |(inner, _)| inner)
}

/// The bytes as a file of this name stores them.
pub fn pack<'a>(path: &Path, bytes: &'a [u8]) -> io::Result<Cow<'a, [u8]>> {
    Compression::of_path(path).map_or(Ok(bytes.into()), |it| it.compress(bytes).map(Cow::from))
}

/// What compressed bytes hold. Any others are left as they are.
pub fn unpack(bytes: Vec<u8>) -> io::Result<Vec<u8>> {
    match Compression::of_bytes(&bytes) {
        Some(_) => read_to_end(Unpacker::new(bytes.as_slice())?, bytes.len()),
        None => Ok(bytes),
    }
}

fn malformed(cause: impl Into<String>) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, cause.into())
}

fn damaged(format: &str, cause: impl Display) -> io::Error {
    malformed(format!("the {format} data is damaged or cut short ({cause})"))
}

/// Refuses what grows as only a decompression bomb does.
pub fn check_growth(packed: u64, unpacked: u64) -> io::Result<()> {
    if unpacked <= limits::UNPACKED_BYTES.max(packed.saturating_mul(limits::UNPACKED_RATIO)) {
        return Ok(());
    }
    let (size, ratio) = (limits::UNPACKED_BYTES >> 30, limits::UNPACKED_RATIO);
    Err(malformed(format!(
        "it unpacks to more than {size} GiB and {ratio} times its size, which is the limit"
    )))
}
