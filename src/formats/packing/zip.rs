//! Zip archives.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::SystemTime;

use chrono::NaiveDate;
use flate2::read::DeflateDecoder;
use zip::read::{ZipArchiveMetadata, ZipReadOptions};
use zip::result::ZipError;
use zip::{CompressionMethod, DateTime, ZipArchive};

use super::archive::{Checked, Member, MemberKind, Members, plain_name};
use super::{check_growth, damaged, malformed};
use crate::formats::bytes::check_running;

pub struct Zip(Arc<ZipArchiveMetadata>);

fn broken(error: ZipError) -> io::Error {
    damaged("zip", error)
}

impl Zip {
    pub fn index(mut source: impl Read + Seek, members: &mut Members) -> io::Result<Option<Zip>> {
        let mut start = Vec::new();
        source.by_ref().take(4).read_to_end(&mut start)?;
        if !matches!(start.as_slice(), b"PK\x03\x04" | b"PK\x05\x06") {
            return Ok(None);
        }
        let index = ZipArchive::new(source).map_err(broken)?.metadata();
        for position in 0..index.len() {
            check_running()?;
            let entry = index.entry(position).map_err(broken)?;
            let kind = match (entry.is_dir(), entry.is_symlink()) {
                (true, _) => MemberKind::Folder,
                (_, true) => MemberKind::Other,
                _ => MemberKind::File,
            };
            let modified = entry.last_modified().and_then(as_utc).unwrap_or(SystemTime::UNIX_EPOCH);
            let member = Member { kind, bytes: entry.size(), modified, position: position as u64 };
            members.insert(plain_name(&entry.name().map_err(broken)?), member);
        }
        Ok(Some(Zip(index)))
    }

    /// The crate's own reader borrows its source, and a stream must own it.
    pub fn open(
        &self,
        member: Member,
        mut source: impl Read + Seek + 'static,
    ) -> io::Result<Box<dyn Read>> {
        let entry = self.0.entry(member.position as usize).map_err(broken)?;
        let (method, packed, checksum) =
            (entry.compression(), entry.compressed_size(), entry.crc32());
        if entry.encrypted() {
            return Err(malformed("the member is encrypted"));
        }
        if ![CompressionMethod::Stored, CompressionMethod::Deflated].contains(&method) {
            return Err(malformed("the member is compressed in another way than with deflate"));
        }
        check_growth(packed.min(source.seek(SeekFrom::End(0))?), member.bytes)?;
        let start =
            entry.with_reader(&mut source, ZipReadOptions::new()).map_err(broken)?.data_start();
        source
            .seek(SeekFrom::Start(start.ok_or_else(|| damaged("zip", "a member has no data"))?))?;
        let data: Box<dyn Read> = match method {
            CompressionMethod::Stored => Box::new(source.take(packed)),
            _ => Box::new(DeflateDecoder::new(source.take(packed))),
        };
        Ok(Box::new(Checked::new("zip", data, member.bytes, Some(checksum))))
    }
}

/// A zip file does not say what zone its times are in.
fn as_utc(time: DateTime) -> Option<SystemTime> {
    let date = NaiveDate::from_ymd_opt(time.year().into(), time.month().into(), time.day().into())?;
    let time = date.and_hms_opt(time.hour().into(), time.minute().into(), time.second().into())?;
    Some(time.and_utc().into())
}
