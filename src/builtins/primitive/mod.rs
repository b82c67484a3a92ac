//! What the language's own forms do at run time: operators, indexing, updates and slots. They have no
//! rows, but like builtins they are written once and shared by every engine.

pub mod access;
pub mod control;
mod entries;
pub mod fit;
mod joiner;
mod operator;
mod stride;
pub mod template;
pub mod tool;
mod trace;
pub mod update;
pub mod wanted;

pub(super) use joiner::Joiner;
pub use operator::{Operation, Operator, Precision, negate};
pub use template::Spec;

use super::effects::planned;
use super::{Intrinsic, Native, Shortcut, Waits, running};

/// Declares the primitives that are called like builtins, each with its function.
macro_rules! primitives {
    ($($name:ident => $run:path,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Primitive { $($name,)* }

        impl Primitive {
            pub fn run(self) -> Native {
                match self { $(Primitive::$name => $run,)* }
            }
        }
    };
}

primitives! {
    Position => access::position,
    PositionOrNil => access::position_or_nil,
    IndexFloored => access::index_floored,
    IndexExact => access::index_exact,
    Slice => access::slice,
    Stride => stride::stride,
    Unpacked => access::unpacked,
    MapLiteral => access::map_literal,
    Variant => control::variant,
    HasTag => control::has_tag,
    AsList => control::as_list,
    AsCharacters => control::as_characters,
    AsPairs => control::as_pairs,
    IsFunction => control::is_function,
    PastEnd => control::past_end,
    AsText => control::as_text,
    AsListOrText => control::as_list_or_text,
    RequireMap => entries::require_map,
    HasKey => entries::has_key,
    TakesKey => entries::takes_key,
    HasPosition => entries::has_position,
    RangeLength => control::range_length,
    LeastLength => control::least_length,
    RequireList => control::require_list,
    RequireFunction => control::require_function,
    RequireBool => control::require_bool,
    RequireResult => control::require_result,
    PanicUnwrap => control::panic_unwrap,
    ScriptFailure => control::script_failure,
    Caught => control::caught,
    CallTool => tool::call,
    Formatted => template::formatted,
    Joined => template::joined,
    TraceStatement => trace::statement,
    TraceExpression => trace::expression,
    BeginPass => planned::begin_pass,
    NextBatch => planned::next_batch,
    EndPass => planned::end_pass,
    StartCount => running::start_count,
    StartList => running::start_list,
    Accumulate => running::accumulate,
    Total => running::total,
    GroupNumber => running::group_number,
    TotalledGroups => running::totalled_groups,
}

impl Primitive {
    pub fn waits(self) -> Waits {
        match self {
            Primitive::CallTool => Waits::OnThread,
            _ => Waits::Never,
        }
    }

    pub fn shortcut(self) -> Option<Shortcut> {
        use Primitive::{AsCharacters, AsList, AsListOrText, AsPairs, RequireList};
        matches!(self, AsCharacters | AsList | AsListOrText | AsPairs | RequireList)
            .then_some(Shortcut::SameList)
    }

    pub fn intrinsic(self) -> Option<Intrinsic> {
        match self {
            Primitive::Position => Some(Intrinsic::Position),
            Primitive::IndexFloored | Primitive::IndexExact => Some(Intrinsic::Index),
            Primitive::HasTag => Some(Intrinsic::HasTag),
            _ => None,
        }
    }
}
