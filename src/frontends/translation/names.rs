//! Names that ilo can spell, and that hide nothing which the translation needs.

use foldhash::{HashMap, HashSet};

use crate::syntax::is_reserved_word;

#[derive(Default)]
pub struct Names {
    taken: HashSet<String>,
    /// How many numbers have been tried after each stem.
    tried: HashMap<String, usize>,
    pub written: HashMap<String, String>,
}

/// Whether ilo gives the word a meaning in some place where a name can stand.
pub fn is_special(word: &str) -> bool {
    is_reserved_word(word) || ["alias", "by", "defer", "errdefer"].contains(&word)
}

/// What a name becomes if ilo has its own use for it.
pub fn own(name: &str) -> String {
    format!("my-{name}")
}

impl Names {
    /// Keeps [`Names::fresh`] from giving these.
    pub fn avoiding<'a>(words: impl Iterator<Item = &'a str>) -> Names {
        Names { taken: words.map(str::to_owned).collect(), ..Names::default() }
    }

    pub fn reserve(&mut self, name: String) {
        self.taken.insert(name);
    }

    /// `stem`, with a number after it if it has been given already.
    pub fn fresh(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.taken.insert(name.clone()) {
            let tried = self.tried.entry(stem.to_owned()).or_insert(1);
            *tried += 1;
            name = format!("{stem}{tried}");
        }
        name
    }

    /// A fresh name that stands for `written`.
    pub fn instead_of(&mut self, written: &str, stem: &str) -> String {
        let name = self.fresh(stem);
        if name != written {
            self.written.insert(name.clone(), written.to_owned());
        }
        name
    }
}
