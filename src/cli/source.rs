//! Finding and verifying the program that a command line names.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::console::{Common, Done, Stop};
use crate::check::{Checked, Options, check};
use crate::diagnostic::{Diagnostic, Severity};
use crate::frontends::{self, EXTENSIONS};
use crate::host::{Host, WriteMode, decode};
use crate::invoke::entry::Origin;
use crate::invoke::envelope::Phase;
use crate::runtime::limits;

pub struct Source {
    pub text: String,
    /// `None` for inline code and standard input.
    pub path: Option<PathBuf>,
}

impl Source {
    /// A file if there is one of this name, standard input for `-`, and otherwise code.
    pub fn named(word: &str) -> Done<Source> {
        let path = Path::new(word);
        if word == "-" {
            let text = read(io::stdin()).map_err(|error| Stop::cannot("read", "stdin", error))?;
            Ok(Source::inline(text))
        } else if is_spelled_as_file(word) || fs::metadata(path).is_ok_and(|found| !found.is_dir())
        {
            Source::file(path)
        } else {
            Ok(Source::inline(word.to_owned()))
        }
    }

    pub fn inline(text: String) -> Source {
        Source { text, path: None }
    }

    pub fn file(path: &Path) -> Done<Source> {
        match File::open(path).and_then(read) {
            Ok(text) => Ok(Source { text, path: Some(path.to_owned()) }),
            Err(error) => Err(Stop::cannot("read", path.display(), error)),
        }
    }

    /// Puts `text` in place of the file's, all at once, with the byte-order mark and line ends that
    /// it had. A file that has changed since it was read, or is not UTF-8, is left alone.
    pub fn rewrite(&self, text: &str, host: &dyn Host) -> Done {
        let Some(path) = &self.path else { return Ok(()) };
        let refused = |cause: &dyn Display| Stop::cannot("rewrite", path.display(), cause);
        let bytes = fs::read(path).map_err(|error| refused(&error))?;
        let mark = bytes.strip_suffix(self.text.as_bytes()).map(str::from_utf8);
        let Some(Ok(mark @ ("" | "\u{feff}"))) = mark else {
            return Err(refused(&"it is not saved as UTF-8, or has just been changed"));
        };
        let line_end =
            ["\r\n", "\r"].into_iter().find(|end| self.text.contains(end)).unwrap_or("\n");
        write(path, &(mark.to_owned() + &text.replace('\n', line_end)), host)
    }

    pub fn origin(&self) -> Origin {
        if self.path.is_some() { Origin::File } else { Origin::Inline }
    }

    pub fn check(self, host: &dyn Host, common: &Common) -> Checked {
        self.check_with(host, common.check_options())
    }

    pub fn check_with(self, host: &dyn Host, options: Options) -> Checked {
        check(self.text, self.path.as_deref(), host, options)
    }

    /// Goes on if the program could be parsed, whatever the verifier finds, and shows why if not.
    pub fn parse(self, host: &dyn Host, common: &Common) -> Done<Checked> {
        let checked = self.check(host, common);
        let is_syntax_error =
            |found: &&Diagnostic| found.is_error() && Phase::of(found) != Phase::Verify;
        let errors: Vec<_> = checked.diagnostics.iter().filter(is_syntax_error).collect();
        common.show(errors.iter().copied(), &checked.sources);
        if errors.is_empty() { Ok(checked) } else { Err(Stop::Rejected) }
    }

    pub fn verify(self, host: &dyn Host, common: &Common) -> Done<Checked> {
        verified(self.check(host, common), common)
    }
}

/// Shows a program's errors and warnings, and goes on only if it has no error.
pub fn verified(checked: Checked, common: &Common) -> Done<Checked> {
    let shown = checked.diagnostics.iter().filter(|found| found.severity != Severity::Lint);
    common.show(shown, &checked.sources);
    if checked.program.is_some() { Ok(checked) } else { Err(Stop::Rejected) }
}

/// Goes on only if the program's language has a tree, which `tool` works on.
pub fn require_tree(checked: &Checked, tool: &str, common: &Common) -> Done {
    frontends::require_tree(&checked.sources, tool).map_err(|refusal| {
        common.show([&*refusal], &checked.sources);
        Stop::Rejected
    })
}

/// Leaves a file with all of the new text or all of the old.
pub fn write(path: &Path, text: &str, host: &dyn Host) -> Done {
    let refused = |cause: &dyn Display| Stop::cannot("write", path.display(), cause);
    let written = host.write(path, text, WriteMode::Replace);
    written.map_err(|fault| refused(&fault.0.message))?.map_err(|error| refused(&error))
}

/// Reads one byte past the limit at most, which is enough for the verifier to refuse it.
fn read(source: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    source.take(limits::SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(decode(bytes))
}

fn has_program_extension(path: &Path) -> bool {
    path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known))
}

/// Whether a word is meant as a file, even if there is none.
fn is_spelled_as_file(word: &str) -> bool {
    let is_relative = word.starts_with("./") || word.starts_with("../");
    is_relative || (has_program_extension(Path::new(word)) && !word.contains([';', '"', '\n']))
}

/// The programs that a word names: those under it if it is a folder.
pub fn sources_of(word: &str) -> Vec<Done<Source>> {
    if !Path::new(word).is_dir() {
        return vec![Source::named(word)];
    }
    match programs_under(Path::new(word)) {
        Ok(paths) if paths.is_empty() => {
            vec![Err(Stop::error(format!("{word} holds no programs")))]
        }
        Ok(paths) => paths.iter().map(|path| Source::file(path)).collect(),
        Err(stop) => vec![Err(stop)],
    }
}

/// The programs in a folder and the folders under it, in order. Hidden ones and links to folders
/// are passed over.
pub fn programs_under(folder: &Path) -> Done<Vec<PathBuf>> {
    let (mut programs, mut folders) = (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = folders.pop() {
        let unreadable = |error| Stop::cannot("read", folder.display(), error);
        for entry in fs::read_dir(&folder).map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            if entry.file_name().as_encoded_bytes().starts_with(b".") {
                continue;
            }
            match entry.path() {
                path if entry.file_type().map_err(unreadable)?.is_dir() => folders.push(path),
                path if has_program_extension(&path) => programs.push(path),
                _ => {}
            }
        }
    }
    programs.sort();
    Ok(programs)
}
