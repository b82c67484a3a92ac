//! Labels that people meant as one and typed as two.

use foldhash::HashMap;
use unicode_normalization::UnicodeNormalization;

use crate::value::Value;

/// A column with more different cells than this, or longer ones, holds no labels.
const MOST_LABELS: usize = 1000;
const LABEL_BYTES: usize = 100;

/// The different cells of a column, each with its first line.
#[derive(Default)]
pub struct Labels(HashMap<Box<str>, usize>);

impl Labels {
    pub fn wants_more(&self) -> bool {
        self.0.len() < MOST_LABELS
    }

    #[inline]
    pub fn observe(&mut self, cell: &str, line: usize) {
        if self.wants_more() && cell.len() <= LABEL_BYTES && !self.0.contains_key(cell) {
            self.0.insert(cell.into(), line);
        }
    }

    pub fn describe(&self, column: &str) -> Option<String> {
        let mut labels: Vec<_> =
            self.0.iter().filter(|(label, _)| !label.trim().is_empty()).collect();
        labels.sort_unstable_by_key(|(_, line)| **line);
        let mut seen = HashMap::default();
        let ((label, line), first) = labels.into_iter().find_map(|(label, line)| {
            let folded: String = label.trim().to_lowercase().nfc().collect();
            Some(((label, line), seen.insert(folded, label)?))
        })?;
        let (difference, repair) = match label.trim().to_lowercase() == first.trim().to_lowercase()
        {
            true => ("case or outer spaces", "use `lower trim cell`"),
            false => ("how an accent is encoded", "spell them alike in the file"),
        };
        let [label, first] = [label, first].map(|label| Value::from(&**label).quoted());
        Some(format!(
            "in the column {column:?}, {label} on line {line} differs from {first} only in \
             {difference}, and counts as another label; if they are one, {repair}"
        ))
    }
}
