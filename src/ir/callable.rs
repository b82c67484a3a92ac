//! Builtins and primitives, by name.

use crate::builtins::objects::Action;
use crate::builtins::primitive::{Primitive, tool};
use crate::builtins::{FormId, Intrinsic, Law, Native, Repeat, Run, Shortcut, Trait, Waits};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Callable {
    Primitive(Primitive),
    Builtin(FormId, Stage),
    Object(Action),
}

/// Which part of a builtin's work a call does. One that calls a function is a loop around several.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Whole,
    /// The whole, giving a stream in place of a list.
    Streamed,
    /// The whole, as the published ilo does it.
    Published,
    /// What comes before the function's call, or its first one.
    Before,
    After,
    /// A check whose fault is reported as the builtin's.
    Check(Primitive),
    // The optimiser's, each of which is the function of a [`Law`].
    Planned,
    Running,
    ByParts,
    Piece,
}

/// What an engine needs to run a [`Callable`].
#[derive(Clone, Copy)]
pub struct Linked {
    /// What its faults are prefixed with, if anything.
    pub name: &'static str,
    pub run: Native,
    pub intrinsic: Option<Intrinsic>,
    /// The primitive that it runs, if it is one.
    #[cfg_attr(not(feature = "jit"), allow(dead_code))]
    pub primitive: Option<Primitive>,
    pub shortcut: Option<Shortcut>,
    pub waits: Waits,
}

impl Callable {
    pub fn intrinsic(self) -> Option<Intrinsic> {
        self.link().intrinsic
    }

    pub fn link(self) -> Linked {
        match self {
            Callable::Primitive(primitive) => Linked {
                name: if primitive == Primitive::CallTool { tool::NAME } else { "" },
                run: primitive.run(),
                intrinsic: primitive.intrinsic(),
                primitive: Some(primitive),
                shortcut: primitive.shortcut(),
                waits: primitive.waits(),
            },
            Callable::Object(action) => Linked {
                name: "",
                run: action.run(),
                intrinsic: action.intrinsic(),
                primitive: None,
                shortcut: None,
                waits: action.waits(),
            },
            Callable::Builtin(id, stage) => Linked {
                name: id.name,
                run: stage.of(id).expect("lowering calls only the stages that a form has"),
                primitive: if let Stage::Check(check) = stage { Some(check) } else { None },
                intrinsic: match (stage, id.form().run) {
                    (Stage::Whole, Run::Fast(intrinsic, _)) => Some(intrinsic),
                    _ => None,
                },
                shortcut: match stage {
                    Stage::Whole => id.row().shortcut,
                    Stage::Check(check) => check.shortcut(),
                    _ => None,
                },
                waits: match id.row().waits() {
                    // A stream cannot be copied from another thread.
                    Waits::OnThread if stage != Stage::Whole => Waits::Never,
                    waits => waits,
                },
            },
        }
    }
}

impl Stage {
    /// The form's function for this stage, if it has one.
    pub fn of(self, id: FormId) -> Option<Native> {
        match (self, id.form().run) {
            (Stage::Check(check), _) => Some(check.run()),
            (Stage::Whole, Run::Native(run) | Run::Fast(_, run) | Run::Typed(run)) => Some(run),
            (Stage::Streamed, _) => id.row().traits.iter().find_map(|it| match it {
                Trait::Streams(run) => Some(*run),
                _ => None,
            }),
            (Stage::Published, _) => id.row().traits.iter().find_map(|it| match it {
                Trait::Published(run) => Some(*run),
                _ => None,
            }),
            (Stage::Planned | Stage::Running | Stage::ByParts | Stage::Piece, _) => {
                id.row().laws.iter().find_map(|law| match (self, *law) {
                    (Stage::Planned, Law::Reads(run))
                    | (Stage::Running, Law::Accumulates(run) | Law::Groups(run))
                    | (Stage::Running, Law::Sorts { top: run, .. })
                    | (Stage::ByParts, Law::Sorts { by_parts: run, .. })
                    | (Stage::Piece, Law::Splits(run)) => Some(run),
                    _ => None,
                })
            }
            (Stage::Before, Run::Iterate(iteration)) => iteration.items,
            (Stage::After, Run::Iterate(iteration)) => iteration.finish,
            (Stage::Before, Run::Repeat(Repeat::Update { read: run, .. }))
            | (Stage::Before, Run::Repeat(Repeat::Retry { check: run, .. }))
            | (Stage::After, Run::Repeat(Repeat::Update { commit: run, .. }))
            | (Stage::After, Run::Repeat(Repeat::Retry { pause: run, .. })) => Some(run),
            _ => None,
        }
    }
}
