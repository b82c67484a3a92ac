//! An executable with a program in it: this runtime, then a bundle, then the bundle's length.

use std::fs::{self, File};
use std::hint::black_box;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::{env, process};

use super::console::{Done, Stop};
use super::launcher;
use crate::bundle::Bundle;

/// The last byte is changed in a copy that holds a program. So plain ilo need not read its own file,
/// and a copy that has lost its program cannot be taken for plain ilo and run its arguments as code.
static STAMP: [u8; 32] = *b"\x89ilo holds a built program? [ ]\0";
const HOLDS_PROGRAM: u8 = 1;

/// The program in this executable, if it has one.
pub fn own_bundle() -> Done<Option<Bundle>> {
    if black_box(&STAMP).last() != Some(&HOLDS_PROGRAM) {
        return Ok(None);
    }
    let bytes = read_bundle()
        .map_err(|error| Stop::cannot("read", "the program in this executable", error))?;
    let lost = || {
        Stop::error(
            "this executable has lost its program, as it does when stripped; build it again",
        )
    };
    Bundle::decode(&bytes).map(Some).ok_or_else(lost)
}

fn read_bundle() -> io::Result<Vec<u8>> {
    let mut file = File::open(env::current_exe()?)?;
    let mut length = [0; size_of::<u64>()];
    let end = file.seek(SeekFrom::End(-(length.len() as i64)))?;
    file.read_exact(&mut length)?;
    let start = end.checked_sub(u64::from_le_bytes(length)).unwrap_or(end);
    file.seek(SeekFrom::Start(start))?;
    let mut bytes = Vec::new();
    file.take(end - start).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Writes the executable, all at once, and gives its size.
pub fn write(bundle: &Bundle, output: &Path) -> io::Result<usize> {
    let runtime = launcher::own_executable()?;
    let mut bytes = fs::read(&runtime)?;
    let stamps: Vec<usize> = memchr::memmem::find_iter(&bytes, black_box(&STAMP)).collect();
    let [stamp] = stamps[..] else {
        return Err(io::Error::other(
            "this ilo has been packed or altered, and cannot copy itself",
        ));
    };
    bytes[stamp + STAMP.len() - 1] = HOLDS_PROGRAM;
    let encoded = bundle.encode()?;
    bytes.extend(encoded.iter().chain(&(encoded.len() as u64).to_le_bytes()));

    let draft = output.with_added_extension(format!("{}.tmp", process::id()));
    let written = fs::write(&draft, &bytes)
        .and_then(|()| fs::set_permissions(&draft, fs::metadata(&runtime)?.permissions()))
        .and_then(|()| fs::rename(&draft, output));
    written.map(|()| bytes.len()).inspect_err(|_| drop(fs::remove_file(&draft)))
}
