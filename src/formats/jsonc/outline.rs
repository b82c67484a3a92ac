//! Outlining a text that is known to be JSON.

use memchr::memchr2;

use crate::formats::document::data::member;
use crate::formats::document::outline::{Entry, Key, Node};
use crate::formats::json;
use crate::runtime::stack::descend;
use crate::value::Value;

/// Where the string that starts at `at` ends.
pub fn string_end(text: &str, mut at: usize) -> usize {
    at += 1;
    while let Some(length) = text.as_bytes().get(at..).and_then(|rest| memchr2(b'"', b'\\', rest)) {
        if text.as_bytes()[at + length] == b'"' {
            return at + length + 1;
        }
        at += length + 2;
    }
    text.len()
}

/// `value` is what the strict JSON in `text` parses to.
pub fn outline(text: &str, value: &Value) -> Node<()> {
    Scanner { text, at: 0 }.node(value)
}

struct Scanner<'t> {
    text: &'t str,
    at: usize,
}

impl Scanner<'_> {
    /// Goes to the next value, key or closing bracket.
    fn peek(&mut self) -> Option<char> {
        let rest = self.text[self.at..].trim_start_matches([' ', '\t', '\r', '\n', ',', ':']);
        self.at = self.text.len() - rest.len();
        rest.chars().next()
    }

    fn node(&mut self, value: &Value) -> Node<()> {
        let (first, start) = (self.peek(), self.at);
        if !matches!(first, Some('[' | '{')) {
            let rest = &self.text[start..];
            self.at = match first {
                Some('"') => string_end(self.text, start),
                _ => {
                    start + rest.find([' ', '\t', '\r', '\n', ',', ']', '}']).unwrap_or(rest.len())
                }
            };
            return Node::opaque(value.clone(), start..self.at, ());
        }
        self.at += 1;
        let mut entries = Vec::new();
        while !matches!(self.peek(), None | Some(']' | '}')) {
            let start = self.at;
            let (key, part) = if first == Some('{') {
                let name = self.name();
                let part = member(value, &name);
                (Key::Name(name), part)
            } else {
                (Key::Position, value.as_list().and_then(|items| items.get(entries.len())))
            };
            // Only the earlier value of a repeated key has no part.
            let part = part.cloned().unwrap_or_default();
            entries.push(Entry { key, head: start..self.at, node: descend(|| self.node(&part)) });
        }
        self.at += 1;
        Node::collection(value.clone(), start..self.at, (), entries)
    }

    fn name(&mut self) -> Value {
        let quoted = &self.text[self.at..string_end(self.text, self.at)];
        self.at += quoted.len();
        match quoted.contains('\\') {
            true => json::parse_file(quoted).unwrap_or_default(),
            false => quoted[1..quoted.len() - 1].into(),
        }
    }
}
