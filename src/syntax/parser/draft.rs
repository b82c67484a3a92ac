//! A file between the two steps of parsing: headers read, bodies waiting.

use std::sync::Arc;

use foldhash::HashSet;

use super::scope::Scopes;
use super::{Parser, Place};
use crate::diagnostic::{Diagnostic, SourceFile};
use crate::runtime::limits;
use crate::syntax::ast::{Item, ItemKind, Module, Signature};
use crate::syntax::layout::{Chunk, Layout, Role, lay_out};
use crate::syntax::token::{Kind, Token, Tokens};
use crate::syntax::vocabulary::Vocabulary;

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
        let (vocabulary, mut scopes) = (Vocabulary::default(), Scopes::default());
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

    /// Reads the bodies and the script. `vocabulary` holds this file's declarations and its imports.
    pub fn finish(self, vocabulary: &Vocabulary, errors: &mut Vec<Diagnostic>) -> Module {
        let Draft { file, max_depth, chunks, mut module, bodies, lost_names, errors: earlier } =
            self;
        errors.extend(earlier);
        let declarations = std::mem::take(&mut module.items);
        let mut declarations = declarations.into_iter().zip(bodies).peekable();
        let script = chunks.iter().filter(|chunk| chunk.role == Role::Script);
        let mut script_scopes = Scopes::for_script(script.map(|chunk| view(&file, &chunk.tokens)));
        // The indent of the last line, if it could not be read.
        let (mut script_is_broken, mut failed_at) = (false, None);
        for (index, chunk) in chunks.iter().enumerate() {
            let mut function_scopes = Scopes::default();
            let in_script = chunk.role == Role::Script;
            let scopes = if in_script { &mut script_scopes } else { &mut function_scopes };
            let tokens = view(&file, &chunk.tokens);
            let uses_lost_name =
                !lost_names.is_empty() && words(tokens).any(|(word, _)| lost_names.contains(word));
            let mut parser = Parser::new(tokens, vocabulary, scopes, max_depth);
            (parser.in_script, parser.ends_input) = (in_script, index + 1 == chunks.len());
            if let Some((mut item, (_, start))) =
                declarations.next_if(|(_, (owner, _))| *owner == index)
            {
                if let ItemKind::Function { name, signature, body, .. } = &mut item.kind {
                    parser.at = start;
                    match parser.function_body(signature) {
                        _ if uses_lost_name => {}
                        Ok(block) => *body = Some(block),
                        Err(error) => {
                            errors.push(error.note(format!("in function `{}`", name.text)))
                        }
                    }
                }
                module.items.push(item);
            } else if in_script
                && (uses_lost_name || failed_at.is_some_and(|indent| continues(tokens, indent)))
            {
                script_is_broken = true;
            } else if in_script {
                failed_at = None;
                match parser.placed(Place::default(), Parser::statements_to_end) {
                    Ok(block) => module.items.extend(block.into_iter().map(|statement| Item {
                        span: statement.span,
                        kind: ItemKind::Statement(statement),
                    })),
                    Err(error) => {
                        errors.push(*error);
                        (script_is_broken, failed_at) = (true, Some(chunk.tokens[0].indent));
                        script_scopes.recover();
                    }
                }
            }
        }
        if script_is_broken {
            // What is left would be checked without the variables of the lost lines.
            module.items.retain(|item| !matches!(item.kind, ItemKind::Statement(_)));
            module.incomplete = true;
        }
        module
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
    let (vocabulary, mut scopes) = (Vocabulary::default(), Scopes::default());
    let mut parser = Parser::new(tokens, &vocabulary, &mut scopes, limits::NESTING);
    parser.advance();
    let signature = parser.signature(|parser| parser.whole_name("a parameter")).ok();
    signature.filter(|_| parser.kind() == Kind::End)
}
