//! Finding a builtin by what it does.

use std::cmp::Reverse;

use crate::builtins::{self, Builtin};

/// What a word counts for at the start of a builtin's name, in its description, and in the title of its family.
const WEIGHTS: [usize; 3] = [4, 2, 1];

/// Shorter words, and these, say nothing of a builtin.
const SHORTEST_WORD: usize = 2;
const FILLERS: &str = "an and as by for from get how in is it of on or the to with";

/// Roughly, so that "sorts", "sorted" and "sorting" are one word.
fn stems(text: &str) -> impl Iterator<Item = String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric()).map(str::to_lowercase);
    words.filter(|word| word.len() >= SHORTEST_WORD && !super::spells(FILLERS, word)).map(|word| {
        let endings = ["ing", "ed", "es", "s", "e"].into_iter();
        let stem =
            endings.filter_map(|ending| word.strip_suffix(ending)).find(|stem| stem.len() > 2);
        stem.unwrap_or(&word).to_owned()
    })
}

/// The builtins that have the most of these words, the best first.
pub fn described_by(words: &str) -> Vec<&'static Builtin> {
    let wanted: Vec<_> = stems(words).collect();
    let mut found = Vec::new();
    for family in builtins::families() {
        for row in family.rows {
            let (doc, title): (Vec<_>, Vec<_>) =
                (stems(row.doc).collect(), stems(family.title).collect());
            let weight = |word: &String| -> usize {
                let mut names = row.aliases.iter().chain([&row.name]);
                let has = [
                    names.any(|name| name.starts_with(word)),
                    doc.contains(word),
                    title.contains(word),
                ];
                WEIGHTS.into_iter().zip(has).map(|(weight, has)| weight * usize::from(has)).sum()
            };
            let weights: Vec<_> = wanted.iter().map(weight).filter(|&weight| weight > 0).collect();
            found.push((weights.len(), weights.iter().sum::<usize>(), row));
        }
    }
    let most = found.iter().map(|&(count, ..)| count).max().unwrap_or(0);
    found.retain(|&(count, ..)| count > 0 && count == most);
    found.sort_by_key(|&(_, weight, _)| Reverse(weight));
    found.into_iter().map(|(.., row)| row).collect()
}

/// The advice for an unknown function whose name says what it is for, such as `edit_distance`.
pub fn advice_by_meaning(name: &str) -> Option<String> {
    let row = *described_by(name).first()?;
    let own: Vec<_> = stems(row.name).chain(stems(row.doc)).collect();
    let has_all = stems(name).all(|word| own.contains(&word));
    has_all.then(|| format!("see `{}`: {}", row.name, row.doc))
}
