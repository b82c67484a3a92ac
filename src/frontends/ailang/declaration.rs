//! Blocks: where each starts, what it names, and the types in its header.

use super::modules::declared_twice;
use super::types::Ty;
use super::{Global, Parser, Sort};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::frontends::translation::build::At;
use crate::frontends::translation::reader::Reads;
use crate::host::tools::spelled;
use crate::syntax::Parsed;
use crate::syntax::ast::{Item, ItemKind, Name, Param, Type};

pub const ENTRY: &str = "main";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sigil {
    Declares(Sort),
    Use,
    Entry,
    Test,
    Handler,
}

#[derive(Clone, Copy)]
pub struct Block {
    pub sigil: Sigil,
    pub span: Span,
    /// The first token that is still to be read.
    pub start: usize,
    /// What it declares, once that is known.
    pub global: usize,
}

impl Sigil {
    pub fn named(word: &str) -> Option<Sigil> {
        Some(match word {
            "fn" => Sigil::Declares(Sort::Function),
            "const" => Sigil::Declares(Sort::Constant),
            "type" => Sigil::Declares(Sort::Record),
            "enum" => Sigil::Declares(Sort::Enum),
            "use" => Sigil::Use,
            "entry" => Sigil::Entry,
            "test" => Sigil::Test,
            "err" => Sigil::Handler,
            _ => return None,
        })
    }
}

impl Global {
    /// A record of ilo's cannot have a field such as `word_count`, but a map can have that key.
    pub(super) fn is_kept_as_map(&self) -> bool {
        self.sort == Sort::Record && self.name.is_empty()
    }
}

impl Parser {
    pub(super) fn find_blocks(&mut self) {
        while self.reader().skip_line() {
            let found = self.sigil().map(|block| self.files[self.current].blocks.push(block));
            self.report(found);
            self.reader().skip_lines(|_, first| first != "#");
        }
        if self.current == 0 && !self.blocks(|sigil| sigil == Sigil::Entry).is_empty() {
            self.names.fresh(ENTRY);
        }
    }

    fn sigil(&mut self) -> Parsed<Block> {
        let (start, reader) = (self.peek().span(), self.reader());
        let sigil = reader.eat("#").then(|| Sigil::named(reader.text())).flatten();
        let what = "`#fn`, `#type`, `#enum`, `#const`, `#use`, `#entry`, `#test` or `#err`";
        let sigil = sigil.ok_or_else(|| reader.expected(Code::P001, what))?;
        let span = start.to(reader.advance());
        if self.file().blocks.last().is_some_and(|last| last.sigil == Sigil::Entry) {
            let error =
                Diagnostic::error(Code::P024, span, "`#entry` must be the last block of its file");
            return Err(error.suggest("move this block above it").into());
        }
        Ok(Block { sigil, span, start: self.peek().at, global: 0 })
    }

    pub(super) fn blocks(&self, is_wanted: impl Fn(Sigil) -> bool) -> Vec<Block> {
        self.file().blocks.iter().copied().filter(|block| is_wanted(block.sigil)).collect()
    }

    /// Ends this line, and goes to the next if it is in the same block.
    pub(super) fn next_line(&mut self) -> Parsed<bool> {
        self.reader().next_line_if(|_, first| first != "#")
    }

    pub(super) fn end_block(&mut self) -> Parsed<()> {
        if self.next_line()? {
            Err(self.peek().expected(Code::P001, "a new block"))
        } else {
            Ok(())
        }
    }

    /// Reads on in each block, and notes where that leaves off.
    fn advance_blocks(&mut self, read: fn(&mut Self, &mut Block) -> Parsed<()>) {
        let mut blocks = std::mem::take(&mut self.files[self.current].blocks);
        for block in &mut blocks {
            self.reader().at = block.start;
            let outcome = read(self, block);
            self.report(outcome);
        }
        self.files[self.current].blocks = blocks;
    }

    pub(super) fn name_blocks(&mut self) {
        self.advance_blocks(|parser, block| {
            let Sigil::Declares(sort) = block.sigil else { return Ok(()) };
            let name = parser.reader().name("a name")?;
            let (span, index) = (name.span, parser.add_global(name, sort));
            (block.start, block.global) = (parser.peek().at, index);
            while matches!(sort, Sort::Enum | Sort::Record) && parser.next_line()? {
                let member = parser.reader().name("a name")?;
                let position = match sort {
                    Sort::Enum => parser.add_global(member.clone(), Sort::Variant),
                    _ => parser.globals[index].members.len(),
                };
                if parser.globals[index].members.insert(member.text.clone(), position).is_some() {
                    return Err(declared_twice(&member.text, member.span));
                }
                if sort == Sort::Record && spelled(&member.text) != member.text {
                    parser.globals[index].name.clear();
                }
                parser.reader().skip_to_line_end();
            }
            parser.bring(index, span)
        });
    }

    fn add_global(&mut self, written: Name, sort: Sort) -> usize {
        let name = self.spell(&written.text, matches!(sort, Sort::Record | Sort::Enum));
        // On a command line, `main` is `#entry`.
        if written.text == ENTRY {
            self.names.written.remove(&name);
        }
        let (params, members, file) = (Vec::new(), Default::default(), self.current);
        self.globals.push(Global { written, name, file, sort, params, gives: Ty::Any, members });
        self.globals.len() - 1
    }

    /// The variants of an enum, in order. Anything else has none.
    pub(super) fn variants_of(&self, index: usize) -> Vec<usize> {
        let Global { sort, members, .. } = &self.globals[index];
        (index + 1..).take(if *sort == Sort::Enum { members.len() } else { 0 }).collect()
    }

    pub(super) fn read_headers(&mut self) {
        self.advance_blocks(|parser, block| {
            match block.sigil {
                Sigil::Declares(Sort::Record) => parser.record(block)?,
                Sigil::Declares(Sort::Enum) => parser.enumeration(block)?,
                Sigil::Declares(_) => {
                    parser.globals[block.global].gives = parser.annotation()?;
                    parser.globals[block.global].params = parser.params("=")?;
                }
                Sigil::Handler => parser.attach_handler()?,
                Sigil::Use | Sigil::Entry | Sigil::Test => {}
            }
            block.start = parser.peek().at;
            Ok(())
        });
    }

    /// `name:type` pairs, up to `end` or that of the line.
    pub(super) fn params(&mut self, end: &str) -> Parsed<Vec<(Name, Ty)>> {
        let (mut params, mut seen) = (Vec::new(), foldhash::HashSet::default());
        while !self.peek().at_line_end() && !self.peek().is(end) {
            let name = self.reader().name("a parameter")?;
            if name.text != "_" && !seen.insert(name.text.clone()) {
                return Err(declared_twice(&name.text, name.span));
            }
            params.push((name, self.annotation()?));
        }
        Ok(params)
    }

    fn own_type(&self, index: usize) -> Ty {
        Ty::Named(index, self.globals[index].written.text.as_str().into())
    }

    fn record(&mut self, block: &Block) -> Parsed<()> {
        let mut params = Vec::new();
        while self.next_line()? {
            params.push((self.reader().name("a field")?, self.annotation()?));
        }
        let field = |(name, ty): &(Name, Ty)| Param {
            name: name.clone(),
            kind: self.ilo_type(ty, At(name.span)),
        };
        let global = &self.globals[block.global];
        if !global.is_kept_as_map() {
            let name = At(global.written.span).name(&global.name);
            let kind = ItemKind::Record { name, fields: params.iter().map(field).collect() };
            self.items.push(Item { kind, span: self.since(block.span).0 });
        }
        self.globals[block.global].gives = self.own_type(block.global);
        self.globals[block.global].params = params;
        Ok(())
    }

    /// A variant of ilo's has one payload, so several become a list.
    fn enumeration(&mut self, block: &Block) -> Parsed<()> {
        let mut variants = Vec::new();
        for index in self.variants_of(block.global) {
            self.next_line()?;
            let at = At(self.reader().advance());
            let mut params = Vec::new();
            while !self.peek().at_line_end() {
                params.push((at.name(&params.len().to_string()), self.annotation()?));
            }
            let payload = match &params[..] {
                [] => None,
                [(_, ty)] => Some(self.ilo_type(ty, at)),
                _ => Some(Type::List(Box::new(Type::Any))),
            };
            variants.push((at.name(&self.globals[index].name), payload));
            self.globals[index].gives = self.own_type(block.global);
            self.globals[index].params = params;
        }
        let Global { name, written, .. } = &self.globals[block.global];
        if variants.is_empty() {
            return Err(
                Diagnostic::error(Code::P005, written.span, "this enum has no variants").into()
            );
        }
        let kind =
            ItemKind::Union { name: At(written.span).name(name), generics: Vec::new(), variants };
        self.items.push(Item { kind, span: self.since(block.span).0 });
        Ok(())
    }

    fn attach_handler(&mut self) -> Parsed<()> {
        let Name { text, span } = self.reader().name("the name of a function")?;
        let global = self.file().values.get(&text).map(|&index| &self.globals[index]);
        if !global.is_some_and(|it| it.sort == Sort::Function && it.file == self.current) {
            let message = format!("this file has no `#fn {text}` to handle the errors of");
            return Err(Diagnostic::error(Code::T005, span, message).into());
        }
        let start = self.peek().at;
        match self.files[self.current].handlers.insert(text.clone(), start) {
            Some(_) => Err(declared_twice(&format!("#err {text}"), span)),
            None => Ok(()),
        }
    }
}
