//! A file between the two steps of parsing: headers read, bodies waiting.

use std::sync::Arc;

use foldhash::HashSet;

use super::scope::Variables;
use super::{Parser, Place};
use crate::diagnostic::{Diagnostic, SourceFile};
use crate::runtime::limits;
use crate::syntax::ast::{Block, Item, ItemKind, Module, Signature};
use crate::syntax::layout::{Chunk, Layout, Role, lay_out};
use crate::syntax::token::{Kind, Token, Tokens};
use crate::syntax::vocabulary::Vocabulary;

/// The most times that a script is parsed, each knowing more of which braces are lambdas.
const SCRIPT_PARSES: usize = 4;

pub struct Draft {
    file: Arc<SourceFile>,
    max_depth: usize,
    chunks: Vec<Chunk>,
    /// The declarations, with no bodies yet.
    module: Module,
    /// For each of them: its chunk, and where in it the body starts.
    bodies: Vec<(usize, usize)>,
    /// The names of declarations that could not be read. Code that uses one cannot be read either.
    lost_names: HashSet<String>,
    errors: Vec<Diagnostic>,
}

impl Draft {
    pub fn new(file: Arc<SourceFile>, max_depth: usize, tools: &[&str]) -> Draft {
        let mut errors = Vec::new();
        let Layout { chunks, comments } =
            lay_out(&file.text, file.base, tools).unwrap_or_else(|error| {
                errors.push(*error);
                Layout { chunks: Vec::new(), comments: Vec::new() }
            });
        let (mut items, mut bodies, mut lost_names) = (Vec::new(), Vec::new(), HashSet::default());
        let (vocabulary, mut scopes) = (Vocabulary::default(), Variables::default());
        for (index, chunk) in chunks.iter().enumerate() {
            let tokens = view(&file, &chunk.tokens);
            let mut parser = Parser::new(tokens, &vocabulary, &mut scopes, max_depth);
            parser.ends_input = index + 1 == chunks.len();
            let kind = match chunk.role {
                Role::Declaration => parser.declaration(),
                Role::Script if index == 0 && !parser.ends_input && is_pragma(tokens) => {
                    Ok(ItemKind::Pragma)
                }
                Role::Script => continue,
            };
            match kind {
                Ok(kind) => {
                    let span = parser.token_at(0).span.to(parser.token_at(usize::MAX).span);
                    items.push(Item { kind, span });
                    bodies.push((index, parser.at));
                }
                Err(error) => {
                    errors.push(*error);
                    lost_names.extend(names_declared_by(tokens).map(str::to_owned));
                }
            }
        }
        let module = Module { items, comments, incomplete: !errors.is_empty(), translation: None };
        Draft { file, max_depth, chunks, module, bodies, lost_names, errors }
    }

    pub fn declarations(&self) -> &[Item] {
        &self.module.items
    }

    /// Whether its code may use a name that starts so.
    pub fn mentions(&self, start: &str) -> bool {
        let is_in = |token: &Token, role| match token.kind {
            Kind::Name => self.file.text[self.file.range(token.span).start..].starts_with(start),
            // It may be in a slot.
            Kind::Text => role == Role::Script && self.file.slice(token.span).contains(start),
            _ => false,
        };
        self.chunks.iter().any(|chunk| chunk.tokens.iter().any(|token| is_in(token, chunk.role)))
    }

    /// Reads the bodies and the script. `vocabulary` holds this file's declarations and its imports.
    pub fn finish(mut self, vocabulary: &Vocabulary, errors: &mut Vec<Diagnostic>) -> Module {
        errors.append(&mut self.errors);
        let mut items = std::mem::take(&mut self.module.items);
        for (item, &(chunk, start)) in items.iter_mut().zip(&self.bodies) {
            let ItemKind::Function { name, signature, effects, body, .. } = &mut item.kind else {
                continue;
            };
            let mut variables = Variables::default();
            let mut parser = self.parser(chunk, vocabulary, &mut variables);
            parser.at = start;
            parser.declare_params(signature);
            *effects = parser.effect_set();
            match parser.function_body(signature) {
                _ if self.uses_lost_name(parser.tokens) => {}
                Ok(block) => *body = Some(block),
                Err(error) => errors.push(error.note(format!("in function `{}`", name.text))),
            }
        }
        match self.script(vocabulary) {
            Ok(statements) => items.extend(statements.into_iter().map(|statement| Item {
                span: statement.span,
                kind: ItemKind::Statement(statement),
            })),
            // What is left would be checked without the variables of the lost lines.
            Err(found) => {
                errors.extend(found);
                self.module.incomplete = true;
            }
        }
        items.sort_by_key(|item| item.span.start);
        Module { items, ..self.module }
    }

    fn script(&self, vocabulary: &Vocabulary) -> Result<Block, Vec<Diagnostic>> {
        let (mut lambdas, mut rounds) = (HashSet::default(), 1..SCRIPT_PARSES);
        loop {
            let lines = self.chunks.iter().filter(|chunk| chunk.role == Role::Script);
            let lines = lines.map(|chunk| view(&self.file, &chunk.tokens));
            let mut variables = Variables::for_script(lines, &lambdas);
            let statements = self.statements(vocabulary, &mut variables);
            if variables.misjudged().is_empty() || rounds.next().is_none() {
                return statements;
            }
            lambdas.extend(variables.misjudged());
        }
    }

    fn statements<'s>(
        &'s self,
        vocabulary: &Vocabulary,
        variables: &mut Variables<'s>,
    ) -> Result<Block, Vec<Diagnostic>> {
        let (mut statements, mut errors, mut is_broken) = (Vec::new(), Vec::new(), false);
        // The indent of the last line, if it could not be read.
        let mut failed_at = None;
        let has_pragma = matches!(self.chunks[..], [ref first, _, ..] if is_pragma(view(&self.file, &first.tokens)));
        for (index, chunk) in self.chunks.iter().enumerate().skip(has_pragma.into()) {
            if chunk.role != Role::Script {
                continue;
            }
            let mut parser = self.parser(index, vocabulary, variables);
            if self.uses_lost_name(parser.tokens)
                || failed_at.is_some_and(|indent| continues(parser.tokens, indent))
            {
                is_broken = true;
                continue;
            }
            failed_at = None;
            match parser.placed(Place::default(), Parser::statements_to_end) {
                Ok(block) => statements.extend(block),
                Err(error) => {
                    errors.push(*error);
                    (is_broken, failed_at) = (true, Some(chunk.tokens[0].indent));
                    variables.recover();
                }
            }
        }
        if is_broken { Err(errors) } else { Ok(statements) }
    }

    fn parser<'p, 's: 'p>(
        &'s self,
        chunk: usize,
        vocabulary: &'p Vocabulary,
        variables: &'p mut Variables<'s>,
    ) -> Parser<'p, 's> {
        let Chunk { role, tokens } = &self.chunks[chunk];
        let mut parser =
            Parser::new(view(&self.file, tokens), vocabulary, variables, self.max_depth);
        parser.in_script = *role == Role::Script;
        parser.ends_input = chunk + 1 == self.chunks.len();
        parser
    }

    fn uses_lost_name(&self, tokens: Tokens) -> bool {
        !self.lost_names.is_empty() && words(tokens).any(|(word, _)| self.lost_names.contains(word))
    }
}

fn view<'s, 't>(file: &'s SourceFile, list: &'t [Token]) -> Tokens<'s, 't> {
    Tokens { source: &file.text, base: file.base, list }
}

/// Each whole word, with its position.
fn words<'s>(tokens: Tokens<'s, '_>) -> impl Iterator<Item = (&'s str, usize)> {
    let starts = std::iter::successors(Some(0), move |&at| {
        Some(tokens.word(at).map_or(at + 1, |(_, end)| end)).filter(|&at| at < tokens.list.len())
    });
    starts.filter_map(move |at| Some((tokens.word(at)?.0, at)))
}

/// The function, type and variants that a declaration seems to be for.
fn names_declared_by<'s>(tokens: Tokens<'s, '_>) -> impl Iterator<Item = &'s str> {
    let has_keyword = ["type", "tool", "alias", "use"].iter().any(|word| tokens.is_word(0, word));
    let is_variant = move |at: usize| {
        tokens.is_word(0, "type")
            && at > 0
            && matches!(tokens.kind(at - 1), Kind::Equal | Kind::Bar)
    };
    let declared =
        words(tokens).filter(move |&(_, at)| at == usize::from(has_keyword) || is_variant(at));
    declared.map(|(name, _)| name)
}

/// Whether a line was meant as part of an earlier one with this indent, as in a block of Python.
fn continues(line: Tokens, indent: u16) -> bool {
    line.list[0].indent > indent
        || line.kind(0).closes()
        || ["else", "elif", "except", "catch"].iter().any(|word| line.is_word(0, word))
}

/// `^26`, `^26.5` or `^26.5.1`
fn is_pragma(tokens: Tokens) -> bool {
    let kinds: Vec<Kind> = tokens.list.iter().take(6).map(|token| token.kind).collect();
    use Kind::*;
    matches!(kinds[..], [Caret, Number, End] | [Caret, Number, Dot, Field, End])
}

/// A builtin's signature, as its row spells it.
pub fn parse_signature(text: &str) -> Option<Signature> {
    let source = format!("f {}", text.replace("...", ""));
    let layout = lay_out(&source, 0, &[]).ok()?;
    let tokens = Tokens { source: &source, base: 0, list: &layout.chunks.first()?.tokens };
    let (vocabulary, mut scopes) = (Vocabulary::default(), Variables::default());
    let mut parser = Parser::new(tokens, &vocabulary, &mut scopes, limits::NESTING);
    parser.advance();
    let signature = parser.signature(|parser| parser.whole_name("a parameter")).ok();
    signature.filter(|_| parser.kind() == Kind::End)
}
