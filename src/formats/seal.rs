//! Stored bytes that say what they are: a mark, a version, the content, and a CRC-32 of all that.

pub struct Seal {
    pub mark: &'static [u8; 4],
    pub version: u8,
}

/// Why bytes cannot be opened.
pub enum Broken {
    Damaged,
    /// They are whole, and have a later version.
    Later,
}

impl Seal {
    pub fn around(&self, content: &[&[u8]]) -> Vec<u8> {
        let mut bytes = [&[&self.mark[..], &[self.version]], content].concat().concat();
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub fn open<'a>(&self, bytes: &'a [u8]) -> Result<&'a [u8], Broken> {
        let (sealed, sum) = bytes.split_last_chunk().ok_or(Broken::Damaged)?;
        let is_whole = crc32fast::hash(sealed).to_le_bytes() == *sum;
        match sealed.strip_prefix(self.mark).filter(|_| is_whole) {
            Some([version, content @ ..]) if *version == self.version => Ok(content),
            Some([version, ..]) if *version > self.version => Err(Broken::Later),
            _ => Err(Broken::Damaged),
        }
    }
}
