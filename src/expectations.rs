//! The tests that a program carries in its comments, for `ilo test`.

/// A `-- run:` line, with what must come of it.
#[derive(Debug, PartialEq, Eq)]
pub struct Expectation<'a> {
    /// Of the `-- run:` line, from 1.
    pub line: usize,
    /// What follows `-- run:`.
    pub run: &'a str,
    pub stream: Stream,
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// The run succeeds and prints the text.
    Out,
    /// The run fails, with the text as its error.
    Err,
}

/// What follows `-- key:` on a line that holds nothing else.
fn annotation<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let rest =
        line.trim_start().strip_prefix("--")?.trim_start().strip_prefix(key)?.strip_prefix(':')?;
    Some(rest.strip_prefix(' ').unwrap_or(rest))
}

/// Pairs each `-- run:` with the next `-- out:` or `-- err:`, and any more of them directly below.
pub fn expectations(source: &str) -> Vec<Expectation<'_>> {
    let (mut found, mut waiting) = (Vec::new(), None);
    let mut lines = source.lines().zip(1..).peekable();
    while let Some((text, number)) = lines.next() {
        if let Some(run) = annotation(text, "run") {
            waiting = Some((number, run));
        }
        for (key, stream) in [("out", Stream::Out), ("err", Stream::Err)] {
            let Some(first) = annotation(text, key) else { continue };
            let Some((line, run)) = waiting.take() else { continue };
            let mut text = first.to_owned();
            while let Some(more) = lines.peek().and_then(|(next, _)| annotation(next, key)) {
                text.extend(["\n", more]);
                lines.next();
            }
            found.push(Expectation { line, run, stream, text });
        }
    }
    found
}

/// How many `-- run:` lines have no expectation.
pub fn unpaired_runs(source: &str) -> usize {
    source.lines().filter_map(|line| annotation(line, "run")).count() - expectations(source).len()
}

/// Whether an `-- engine-skip:` line names the engine.
pub fn skips(source: &str, engine: &str) -> bool {
    let lists = source.lines().filter_map(|line| annotation(line, "engine-skip"));
    lists.flat_map(|list| list.split([' ', ','])).any(|name| name == engine)
}

impl<'a> Expectation<'a> {
    pub fn words(&self) -> Vec<&'a str> {
        self.run.split_whitespace().collect()
    }

    /// The same, where a word in double quotes may hold spaces, and loses those quotes.
    pub fn unquoted_words(&self) -> Vec<&'a str> {
        let (mut words, mut rest) = (Vec::new(), self.run.trim_start());
        while !rest.is_empty() {
            let plain = || rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
            let (word, after) = quoted_word(rest).unwrap_or_else(plain);
            words.push(word);
            rest = after.trim_start();
        }
        words
    }

    /// Why a run does not meet it, if it does not.
    pub fn unmet_by(&self, succeeded: bool, out: &str, err: &str) -> Option<String> {
        let (wanted, out, err) = (self.text.trim(), out.trim(), err.trim());
        let got = match (self.stream, succeeded) {
            (Stream::Out, true) => out,
            (Stream::Err, false) => err,
            (Stream::Out, false) => {
                return Some(format!("expected {wanted:?}, but it failed with {err:?}"));
            }
            (Stream::Err, true) => {
                return Some(format!("expected the error {wanted:?}, but it gave {out:?}"));
            }
        };
        // Editors strip the spaces at the end of a comment.
        let is_same = got.lines().map(str::trim_end).eq(wanted.lines().map(str::trim_end));
        (!is_same).then(|| format!("expected {wanted:?}, got {got:?}"))
    }
}

/// What lies between a first `"` and the next that ends a word, and the text after that.
fn quoted_word(text: &str) -> Option<(&str, &str)> {
    let inside = text.strip_prefix('"')?;
    let mut splits = inside.match_indices('"').map(|(at, _)| (&inside[..at], &inside[at + 1..]));
    splits.find(|(_, after)| after.chars().next().is_none_or(char::is_whitespace))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn adjacent_lines_make_one_expectation_and_keep_their_indentation() {
        let found = expectations("-- run: f 1\n-- out: a\n-- out:\n-- out:   b\n\n-- out: stray");
        let text = "a\n\n  b".to_owned();
        assert_eq!(found, [Expectation { line: 1, run: "f 1", stream: Stream::Out, text }]);
    }
}
