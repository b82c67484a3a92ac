//! Finding the wanted members of a line of JSON, and checking the rest without building it.
//!
//! It takes only what is surely valid and has what is wanted. All else is left to the parser, which
//! alone says what is wrong.

use std::ops::Range;

use crate::formats::Projection;
use crate::value::same_bytes;

/// Far less than the parser allows.
const DEEPEST: usize = 32;
/// A whole number of this many digits is exact as a float.
const EXACT_DIGITS: usize = 15;
/// With no more digits than these before the point and in the exponent, a number is finite.
const FINITE_DIGITS: (usize, usize) = (200, 2);

/// The wanted members of an object.
pub struct Selector {
    pub members: Vec<Member>,
    /// A bit for each member without which the object is not taken.
    required: u64,
}

pub struct Member {
    pub name: String,
    pub part: Part,
}

pub enum Part {
    /// Its value goes to this one of a line's leaves.
    Leaf(usize),
    Object(Selector),
}

/// A wanted value. Ranges are of the text that was scanned.
#[derive(Clone, Default)]
pub enum Leaf {
    #[default]
    Nil,
    Bool(bool),
    Number(f64),
    /// A string that has no escapes, without its quotes.
    Text(Range<u32>),
    /// Any other value.
    Json(Range<u32>),
}

impl Selector {
    /// Numbers its leaves from `leaves` on. There is none for an object with too many wanted members.
    pub fn new(projection: &Projection, leaves: &mut usize) -> Option<Selector> {
        let mut selector = Selector { members: Vec::new(), required: 0 };
        for (position, wanted) in (0..).zip(&projection.0) {
            let part = match wanted.parts.as_ref().filter(|parts| !parts.0.is_empty()) {
                Some(parts) => Part::Object(Selector::new(parts, leaves)?),
                None => {
                    *leaves += 1;
                    Part::Leaf(*leaves - 1)
                }
            };
            let is_required = wanted.is_required || matches!(part, Part::Object(_));
            selector.required |= u64::from(is_required).checked_shl(position)?;
            selector.members.push(Member { name: wanted.name.clone(), part });
        }
        Some(selector)
    }

    /// Takes the line that starts here, and gives the position of its line end.
    pub fn line(&self, text: &str, start: usize, leaves: &mut [Leaf]) -> Option<usize> {
        let mut cursor = Cursor { text, at: start };
        cursor.select(self, leaves, 0)?;
        matches!(cursor.token(), None | Some(b'\n' | b'\r')).then_some(cursor.at)
    }
}

struct Cursor<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Cursor<'a> {
    #[inline(always)]
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Moves past spaces, and gives the byte after them.
    #[inline(always)]
    fn token(&mut self) -> Option<u8> {
        while let Some(b' ' | b'\t') = self.byte() {
            self.at += 1;
        }
        self.byte()
    }

    #[inline(always)]
    fn take(&mut self, token: u8) -> Option<()> {
        (self.token()? == token).then(|| self.at += 1)
    }

    /// Calls `item` at each of a list of items between these brackets.
    #[inline(always)]
    fn items(
        &mut self,
        [open, close]: [u8; 2],
        mut item: impl FnMut(&mut Self) -> Option<()>,
    ) -> Option<()> {
        self.take(open)?;
        if self.take(close).is_some() {
            return Some(());
        }
        loop {
            item(self)?;
            if self.take(b',').is_none() {
                return self.take(close);
            }
        }
    }

    fn select(&mut self, selector: &Selector, leaves: &mut [Leaf], depth: usize) -> Option<()> {
        let mut found = 0_u64;
        self.items(*b"{}", |cursor| {
            let (name, has_escapes) = cursor.string()?;
            let name = cursor.text.as_bytes().get(name).filter(|_| !has_escapes)?;
            cursor.take(b':')?;
            let Some(position) =
                selector.members.iter().position(|it| same_bytes(it.name.as_bytes(), name))
            else {
                return cursor.skip(depth);
            };
            (found & 1 << position == 0).then(|| found |= 1 << position)?;
            match &selector.members[position].part {
                Part::Leaf(index) => cursor.leaf(depth).map(|leaf| leaves[*index] = leaf),
                Part::Object(inner) if depth < DEEPEST => cursor.select(inner, leaves, depth + 1),
                Part::Object(_) => None,
            }
        })?;
        (found & selector.required == selector.required).then_some(())
    }

    #[inline(always)]
    fn leaf(&mut self, depth: usize) -> Option<Leaf> {
        let (first, start) = (self.token()?, self.at);
        self.skip(depth)?;
        let (written, whole) =
            (&self.text[start..self.at], start as u32..u32::try_from(self.at).ok()?);
        Some(match first {
            b'"' if !written.bytes().any(|byte| byte == b'\\') => {
                Leaf::Text(whole.start + 1..whole.end - 1)
            }
            b't' | b'f' => Leaf::Bool(first == b't'),
            b'n' => Leaf::Nil,
            b'-' | b'0'..=b'9' if let Some(number) = small_number(written) => Leaf::Number(number),
            _ => Leaf::Json(whole),
        })
    }

    #[inline(always)]
    fn skip(&mut self, depth: usize) -> Option<()> {
        match self.token()? {
            b'"' => self.string().map(drop),
            b'-' | b'0'..=b'9' => self.number(),
            first => self.skip_rare(first, depth),
        }
    }

    fn skip_rare(&mut self, first: u8, depth: usize) -> Option<()> {
        match first {
            b'[' if depth < DEEPEST => self.items(*b"[]", |cursor| cursor.skip(depth + 1)),
            b'{' if depth < DEEPEST => self.items(*b"{}", |cursor| {
                cursor.string()?;
                cursor.take(b':')?;
                cursor.skip(depth + 1)
            }),
            _ => {
                let is_next = |word: &&str| self.rest().starts_with(word.as_bytes());
                self.at += ["true", "false", "null"].into_iter().find(is_next)?.len();
                Some(())
            }
        }
    }

    #[inline(always)]
    fn rest(&self) -> &'a [u8] {
        self.text.as_bytes().get(self.at..).unwrap_or_default()
    }

    /// Where the text between its quotes is, and whether that has escapes.
    #[inline(always)]
    fn string(&mut self) -> Option<(Range<usize>, bool)> {
        self.take(b'"')?;
        let (start, mut has_escapes) = (self.at, false);
        loop {
            self.at += plain_bytes(self.rest());
            self.at += match self.rest() {
                [b'"', ..] => break,
                [b'\\', b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => 2,
                [b'\\', b'u', code @ ..] if code.get(..4)?.iter().all(u8::is_ascii_hexdigit) => 6,
                _ => return None,
            };
            has_escapes = true;
        }
        self.at += 1;
        Some((start..self.at - 1, has_escapes))
    }

    #[inline(always)]
    fn number(&mut self) -> Option<()> {
        self.at += usize::from(self.byte()? == b'-');
        let most = if self.byte()? == b'0' { 1 } else { FINITE_DIGITS.0 };
        self.digits(most)?;
        if self.byte() == Some(b'.') {
            self.at += 1;
            self.digits(usize::MAX)?;
        }
        if let Some(b'e' | b'E') = self.byte() {
            self.at += 1;
            self.at += usize::from(matches!(self.byte()?, b'+' | b'-'));
            self.digits(FINITE_DIGITS.1)?;
        }
        Some(())
    }

    #[inline(always)]
    fn digits(&mut self, most: usize) -> Option<()> {
        let count = self.rest().iter().take_while(|byte| byte.is_ascii_digit()).count();
        (1..=most).contains(&count).then(|| self.at += count)
    }
}

/// A number that is too small for the rules about large whole ones.
#[inline(always)]
fn small_number(written: &str) -> Option<f64> {
    let add_digit =
        |whole: u64, byte: u8| byte.is_ascii_digit().then(|| whole * 10 + u64::from(byte - b'0'));
    let whole = (written.len() <= EXACT_DIGITS).then(|| written.bytes().try_fold(0, add_digit));
    match whole.flatten() {
        Some(whole) => Some(whole as f64),
        None => written.parse().ok().filter(|number: &f64| number.abs() < 1e15),
    }
}

/// How many bytes come before the first quote, backslash or control character. It looks at eight at
/// a time.
#[inline(always)]
fn plain_bytes(bytes: &[u8]) -> usize {
    const ONES: u64 = u64::MAX / 0xFF;
    // The lowest bit that this sets is in the first byte that is below the limit.
    let below =
        |word: u64, limit: u8| word.wrapping_sub(ONES * u64::from(limit)) & !word & (ONES * 0x80);
    let mut count = 0;
    while let Some(word) = bytes[count..].first_chunk().map(|word| u64::from_le_bytes(*word)) {
        let is = |byte: u8| below(word ^ (ONES * u64::from(byte)), 1);
        match is(b'"') | is(b'\\') | below(word, b' ') {
            0 => count += 8,
            found => return count + found.trailing_zeros() as usize / 8,
        }
    }
    count + bytes[count..].iter().take_while(|byte| !matches!(byte, b'"' | b'\\' | ..b' ')).count()
}
