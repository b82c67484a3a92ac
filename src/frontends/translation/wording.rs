//! The verifier's messages, in the terms of the file that they are about.

use super::Translation;
use crate::diagnostic::{Code, Diagnostic, Severity};

/// Advice that holds in any of the languages. The rest spells out ilo.
const PLAIN_ADVICE: [&str; 4] = ["did you mean", "its parameters", "give every", "rename one"];

/// What comes before a type in a message.
const BEFORE_TYPE: [&str; 6] = [" is ", " are ", " and ", " gives ", " take ", " takes "];

impl Translation {
    pub fn written<'a>(&'a self, name: &'a str) -> &'a str {
        self.written.get(name).map_or(name, String::as_str)
    }

    /// Rewords what the verifier found, if it is in one of this translation's files.
    pub fn reword(&self, found: &mut Diagnostic) {
        let Some(span) = found.span else { return };
        if !self.files.iter().any(|file| file.to(span) == *file) {
            return;
        }
        // Only older ilo programs may return a wrong type early.
        if found.code == Code::T008 {
            found.severity = Severity::Error;
        }
        found.fix = None;
        found.suggestion.take_if(|advice| !PLAIN_ADVICE.iter().any(|it| advice.starts_with(it)));
        found.notes.retain(|note| !note.starts_with("its signature"));
        for text in found.notes.iter_mut().chain(&mut found.suggestion) {
            *text = self.respelled(text);
        }
        found.message = self.respelled(&found.message);
    }

    fn respelled(&self, text: &str) -> String {
        let mut parts: Vec<String> = text.split('`').map(str::to_owned).collect();
        for quoted in (1..parts.len()).step_by(2) {
            let is_type = BEFORE_TYPE.iter().any(|word| parts[quoted - 1].ends_with(word));
            let pieces = parts[quoted].split_inclusive([' ', '(', ')']).flat_map(|piece| {
                let (word, after) = piece.split_at(piece.trim_end_matches([' ', '(', ')']).len());
                [if is_type { self.type_word(word) } else { self.written(word) }, after]
            });
            parts[quoted] = pieces.collect();
        }
        parts.join("`")
    }

    fn type_word<'a>(&'a self, word: &'a str) -> &'a str {
        match word {
            "n" => "number",
            "t" => "text",
            "b" => "bool",
            "_" => "any",
            "L" => "list",
            "O" => "option",
            "R" => "result",
            "M" => "map",
            "F" => "function",
            _ => self.written(word),
        }
    }
}
