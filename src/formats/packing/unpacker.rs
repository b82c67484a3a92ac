//! Decompressing as the bytes arrive.

use std::io::{self, BufRead, BufReader, Chain, Cursor, ErrorKind, Read};
use std::mem;

use flate2::bufread::GzDecoder;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::{Compression, SIGNATURES, check_growth, damaged};
use crate::formats::bytes::{CHUNK_BYTES, check_running};

/// Reads what a source holds, whether or not that is compressed.
pub struct Unpacker<R: Read> {
    state: State<R>,
    unpacked: u64,
}

/// A compressed file is a series of frames, each of which could be a file by itself.
enum State<R: Read> {
    Plain(Whole<R>),
    BeforeFrame(Compression, Packed<R>),
    Gzip(Box<GzDecoder<Packed<R>>>),
    Zstd(Box<FrameDecoder>, Packed<R>),
    Ended,
}

/// The bytes that were read to tell the compression, and then the rest.
type Whole<R> = Chain<Cursor<Vec<u8>>, R>;

/// The limit starts at `u64::MAX`, and so counts what has been read.
type Packed<R> = io::Take<BufReader<Whole<R>>>;

impl<R: Read> Unpacker<R> {
    /// Waits for no more of the source than it takes to tell.
    pub fn new(mut source: R) -> io::Result<Self> {
        let (mut start, mut length) = (vec![0; CHUNK_BYTES], 0);
        let is_undecided = |start: &[u8]| {
            SIGNATURES.iter().any(|(it, _)| it.len() > start.len() && it.starts_with(start))
        };
        while is_undecided(&start[..length]) {
            match source.read(&mut start[length..]) {
                Ok(0) => break,
                Ok(count) => length += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        start.truncate(length);
        let compression = Compression::of_bytes(&start);
        let whole = Cursor::new(start).chain(source);
        let state = match compression {
            Some(compression) => {
                let packed = BufReader::with_capacity(CHUNK_BYTES, whole).take(u64::MAX);
                State::BeforeFrame(compression, packed)
            }
            None if length == 0 => State::Ended,
            None => State::Plain(whole),
        };
        Ok(Unpacker { state, unpacked: 0 })
    }

    pub fn is_plain(&self) -> bool {
        matches!(self.state, State::Plain(_))
    }
}

impl<R: Read> Read for Unpacker<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            check_running()?;
            let (count, packed) = match &mut self.state {
                State::Plain(source) => return source.read(buffer),
                State::Ended => return Ok(0),
                State::BeforeFrame(_, packed) => (0, &*packed),
                State::Gzip(frame) => {
                    (frame.read(buffer).map_err(|error| damaged("gzip", error))?, frame.get_ref())
                }
                State::Zstd(decoder, packed) => {
                    (read_zstd(decoder, &mut *packed, buffer)?, &*packed)
                }
            };
            self.unpacked += count as u64;
            check_growth(u64::MAX - packed.limit(), self.unpacked)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            self.state = mem::replace(&mut self.state, State::Ended).next()?;
        }
    }
}

impl<R: Read> State<R> {
    /// Goes on from a state that has no more bytes to give.
    fn next(self) -> io::Result<Self> {
        match self {
            State::Plain(_) | State::Ended => Ok(State::Ended),
            State::Gzip(frame) => Ok(State::BeforeFrame(Compression::Gzip, frame.into_inner())),
            State::Zstd(decoder, packed) => {
                let stated = decoder.get_checksum_from_data();
                match stated.is_none() || stated == decoder.get_calculated_checksum() {
                    true => Ok(State::BeforeFrame(Compression::Zstd, packed)),
                    false => Err(damaged("zstd", "its checksum is wrong")),
                }
            }
            State::BeforeFrame(compression, mut packed) => {
                let ahead = packed.fill_buf()?;
                // Tapes, and tools that grew up with them, pad a file with zeros.
                let padding = ahead.iter().take_while(|&&byte| byte == 0).count();
                match compression {
                    _ if ahead.is_empty() => Ok(State::Ended),
                    _ if padding > 0 => {
                        packed.consume(padding);
                        Ok(State::BeforeFrame(compression, packed))
                    }
                    Compression::Gzip => Ok(State::Gzip(Box::new(GzDecoder::new(packed)))),
                    Compression::Zstd => State::at_zstd_frame(packed),
                }
            }
        }
    }

    fn at_zstd_frame(mut packed: Packed<R>) -> io::Result<Self> {
        use FrameDecoderError::ReadFrameHeaderError as Header;
        use ReadFrameHeaderError::SkipFrame;
        let mut decoder = Box::new(FrameDecoder::new());
        match decoder.init(&mut packed) {
            Ok(()) => Ok(State::Zstd(decoder, packed)),
            Err(Header(SkipFrame { length, .. })) => {
                io::copy(&mut packed.by_ref().take(length.into()), &mut io::sink())?;
                Ok(State::BeforeFrame(Compression::Zstd, packed))
            }
            Err(error) => Err(damaged("zstd", error)),
        }
    }
}

fn read_zstd(
    decoder: &mut FrameDecoder,
    mut packed: impl Read,
    out: &mut [u8],
) -> io::Result<usize> {
    while decoder.can_collect() == 0 && !decoder.is_finished() {
        check_running()?;
        let step = decoder.decode_blocks(&mut packed, BlockDecodingStrategy::UptoBlocks(1));
        step.map_err(|error| damaged("zstd", error))?;
    }
    decoder.read(out)
}
