//! Tar archives, compressed or not.

use std::collections::BTreeMap;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use tar::{Entries, EntryType};

use super::archive::{Checked, Member, MemberKind, Members, plain_name};
use super::{Unpacker, damaged};
use crate::formats::bytes::{check_running, read_to_end};
use crate::formats::text::decode;

const HEADER_BYTES: u64 = 512;
const SIGNATURE_OFFSET: usize = 257;

/// Bytes of members that are unpacked ahead of need.
const AHEAD_BYTES: u64 = 16 << 20;

pub enum Tar {
    Plain,
    /// A member can only be reached by unpacking all that is before it. So the members that follow
    /// it by name, as a loop would ask for them, are unpacked on the way and held by position.
    Compressed(BTreeMap<u64, Arc<[u8]>>),
}

impl Tar {
    pub fn index(mut source: impl Read + Seek, members: &mut Members) -> io::Result<Option<Tar>> {
        source.rewind()?;
        let (mut unpacked, mut header) = (Unpacker::new(&mut source)?, Vec::new());
        unpacked.by_ref().take(HEADER_BYTES).read_to_end(&mut header)?;
        if !header.get(SIGNATURE_OFFSET..).is_some_and(|rest| rest.starts_with(b"ustar")) {
            return Ok(None);
        }
        if unpacked.is_plain() {
            drop(unpacked);
            source.rewind()?;
            add_members(tar::Archive::new(source).entries_with_seek()?, members)?;
            return Ok(Some(Tar::Plain));
        }
        add_members(tar::Archive::new(header.chain(&mut unpacked)).entries()?, members)?;
        // The checksum comes last.
        io::copy(&mut unpacked, &mut io::sink())?;
        Ok(Some(Tar::Compressed(BTreeMap::new())))
    }

    pub fn open(
        &mut self,
        name: &str,
        members: &Members,
        mut source: impl Read + Seek + 'static,
    ) -> io::Result<Box<dyn Read>> {
        let Member { position, bytes, .. } = members[name];
        let Tar::Compressed(held) = self else {
            source.seek(SeekFrom::Start(position))?;
            return Ok(Box::new(Checked::new("tar", source, bytes, None)));
        };
        if bytes == 0 {
            return Ok(Box::new(io::empty()));
        }
        source.rewind()?;
        let mut unpacked = Unpacker::new(source)?;
        if bytes > AHEAD_BYTES {
            skip(&mut unpacked, position)?;
            return Ok(Box::new(Checked::new("tar", unpacked, bytes, None)));
        }
        if !held.contains_key(&position) {
            // A program that reads one member may well want no other.
            let room = if held.is_empty() { bytes } else { AHEAD_BYTES };
            held.clear();
            let mut reached = 0;
            for (position, bytes) in batch(name, members, room) {
                skip(&mut unpacked, position - reached)?;
                let data = Checked::new("tar", &mut unpacked, bytes, None);
                held.insert(position, read_to_end(data, bytes as usize)?.into());
                reached = position + bytes;
            }
        }
        Ok(Box::new(Cursor::new(held[&position].clone())))
    }
}

/// The positions and sizes of a member and of as many after it as there is room for.
fn batch(name: &str, members: &Members, room: u64) -> BTreeMap<u64, u64> {
    let mut total = 0;
    let small = members.range(name.to_owned()..).map(|(_, member)| member).filter(|member| {
        member.kind == MemberKind::File && (1..=AHEAD_BYTES).contains(&member.bytes)
    });
    let fitting = small.take_while(|member| {
        total += member.bytes;
        total <= room
    });
    fitting.map(|member| (member.position, member.bytes)).collect()
}

fn skip(source: impl Read, bytes: u64) -> io::Result<()> {
    io::copy(&mut source.take(bytes), &mut io::sink()).map(drop)
}

fn add_members(entries: Entries<impl Read>, members: &mut Members) -> io::Result<()> {
    for entry in entries {
        check_running()?;
        let entry = entry.map_err(|error| match error.kind() {
            io::ErrorKind::InvalidData => error,
            _ => damaged("tar", error),
        })?;
        let name = |bytes| plain_name(&decode(bytes));
        let seconds = Duration::from_secs(entry.header().mtime().unwrap_or_default());
        let member = |kind| Member {
            kind,
            bytes: entry.size(),
            modified: SystemTime::UNIX_EPOCH.checked_add(seconds).unwrap_or(SystemTime::UNIX_EPOCH),
            position: entry.raw_file_position(),
        };
        let member = match entry.header().entry_type() {
            EntryType::Regular | EntryType::Continuous => member(MemberKind::File),
            EntryType::Directory => member(MemberKind::Folder),
            EntryType::XGlobalHeader => continue,
            EntryType::Link => {
                let first = entry.link_name_bytes().and_then(|first| members.get(&name(first)));
                first.copied().unwrap_or(member(MemberKind::Other))
            }
            _ => member(MemberKind::Other),
        };
        members.insert(name(entry.path_bytes()), member);
    }
    Ok(())
}
