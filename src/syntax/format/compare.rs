//! Whether two trees are one program. Positions, parentheses and the choice between spellings of
//! one form do not count.

use crate::runtime::stack::descend;
use crate::syntax::ast::{
    Argument, Arm, Call, EffectSet, Expr, ExprKind, Generic, Item, ItemKind, Lambda, LambdaParams,
    Module, Name, Param, Pattern, Piece, Signature, Step, Target, Type, Unary,
};

/// The places in `printed`'s text where it is not `meant`.
pub fn differences(meant: &Module, printed: &Module) -> Vec<usize> {
    let mut places = Vec::new();
    let is_aligned = meant.items.len() == printed.items.len();
    for (meant, printed) in meant.items.iter().zip(&printed.items) {
        compare_items(meant, printed, &mut places);
        if !is_aligned && !places.is_empty() {
            break;
        }
    }
    if !is_aligned && places.is_empty() {
        places.push(printed.items.last().map_or(0, |last| last.span.end as usize));
    }
    places
}

fn compare_items(meant: &Item, printed: &Item, places: &mut Vec<usize>) {
    fn statements(item: &Item) -> &[Expr] {
        match &item.kind {
            ItemKind::Function { body: Some(body), .. } => body,
            ItemKind::Statement(statement) => std::slice::from_ref(statement),
            _ => &[],
        }
    }
    let (before, left, right) = (places.len(), statements(meant), statements(printed));
    let is_aligned = left.len() == right.len();
    for (left, right) in left.iter().zip(right) {
        compare(left, right, places);
        if !is_aligned && places.len() > before {
            return;
        }
    }
    if !is_aligned || !meant.kind.is_like(&printed.kind) {
        places.push(printed.span.start as usize);
    }
}

fn compare(meant: &Expr, printed: &Expr, places: &mut Vec<usize>) {
    let (meant, place, printed) = (meant.ungrouped(), printed.span.start, printed.ungrouped());
    if number(meant).is_some_and(|meant| number(printed) == Some(meant)) {
        return;
    }
    let (left, right) = (children(meant), children(printed));
    if left.len() != right.len() || !meant.kind.is_like(&printed.kind) {
        return places.push(place as usize);
    }
    descend(|| left.iter().zip(right).for_each(|(left, right)| compare(left, right, places)));
}

fn children(expr: &Expr) -> Vec<&Expr> {
    let mut children = Vec::new();
    expr.kind.for_each_child(&mut |child| children.push(child));
    children
}

/// The bits of a literal. Whether `-5` is one, or a negation, depends on what stands before it.
fn number(expr: &Expr) -> Option<u64> {
    match &expr.kind {
        ExprKind::Number(number) => Some(number.to_bits()),
        ExprKind::Whole(digits) => digits.parse().ok().map(f64::to_bits),
        ExprKind::Unary(Unary::Negate, inner) => match inner.ungrouped().kind {
            ExprKind::Number(number) => Some((-number).to_bits()),
            ExprKind::Whole(ref digits) => digits.parse().ok().map(|it: f64| (-it).to_bits()),
            _ => None,
        },
        _ => None,
    }
}

/// Equality of all but positions and the expressions underneath, which are compared on their own.
trait Like {
    fn is_like(&self, other: &Self) -> bool;
}

impl Like for Expr {
    fn is_like(&self, _: &Self) -> bool {
        true
    }
}

impl Like for Name {
    fn is_like(&self, other: &Self) -> bool {
        self.text == other.text
    }
}

impl<T: Like> Like for Box<T> {
    fn is_like(&self, other: &Self) -> bool {
        T::is_like(self, other)
    }
}

impl<T: Like> Like for [T] {
    fn is_like(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().zip(other).all(|(a, b)| a.is_like(b))
    }
}

impl<T: Like> Like for Vec<T> {
    fn is_like(&self, other: &Self) -> bool {
        self[..].is_like(other)
    }
}

impl<T: Like> Like for Option<T> {
    fn is_like(&self, other: &Self) -> bool {
        self.as_slice().is_like(other.as_slice())
    }
}

impl<A: Like, B: Like> Like for (A, B) {
    fn is_like(&self, other: &Self) -> bool {
        self.0.is_like(&other.0) && self.1.is_like(&other.1)
    }
}

/// Lists a type's forms, each with the fields that must be alike and those that must be equal.
/// The match has no wildcard, so a new form does not compile until it is listed.
macro_rules! like {
    ($($kind:ty {$($form:path [$($alike:tt)*] [$($equal:tt)*])*})*) => {$(
        impl Like for $kind {
            fn is_like(&self, other: &Self) -> bool {
                match self {$(
                    $form { .. } => matches!(other, $form { .. })
                        $(&& matches!((self, other),
                            ($form { $alike: a, .. }, $form { $alike: b, .. }) if a.is_like(b)))*
                        $(&& matches!((self, other),
                            ($form { $equal: a, .. }, $form { $equal: b, .. }) if a == b))*,
                )*}
            }
        }
    )*};
}

like! {
    ItemKind {
        ItemKind::Pragma [] []
        ItemKind::Use [prefix names] [path choice]
        ItemKind::Alias [name target] []
        ItemKind::Record [name fields] []
        ItemKind::Union [name generics variants] []
        ItemKind::Tool [name signature] [description timeout retry]
        ItemKind::Function [name generics signature effects] []
        ItemKind::Statement [] []
    }
    Type {
        Type::Any [] []
        Type::Named [0] []
        Type::List [0] []
        Type::Optional [0] []
        Type::Result [0 1] []
        Type::Map [0 1] []
        Type::Sum [0] []
        Type::Function [0 1] []
    }
    ExprKind {
        ExprKind::Nil [] []
        ExprKind::Bool [] [0]
        ExprKind::Number [] [0]
        ExprKind::Whole [] [0]
        ExprKind::Text [] [0]
        ExprKind::Template [0] []
        ExprKind::Variable [0] []
        ExprKind::Reference [0] []
        ExprKind::Group [] []
        ExprKind::List [] []
        ExprKind::Interval [] [is_inclusive]
        ExprKind::Map [] []
        ExprKind::Record [name fields] []
        ExprKind::Lambda [0] []
        ExprKind::Call [0] []
        ExprKind::Pipe [1] []
        ExprKind::Unary [] [0]
        ExprKind::Binary [] [op]
        ExprKind::Access [step] [tolerant]
        ExprKind::Slice [from to step] []
        ExprKind::Unwrap [] [1]
        ExprKind::With [1] []
        ExprKind::If [then otherwise] []
        ExprKind::Match [subject arms] []
        ExprKind::Bind [targets] []
        ExprKind::Update [target] [op]
        ExprKind::Destructure [fields] []
        ExprKind::Guard [] []
        ExprKind::Each [names] []
        ExprKind::Range [name step] [is_inclusive]
        ExprKind::While [] []
        ExprKind::Return [] []
        ExprKind::Break [] []
        ExprKind::Continue [] []
        ExprKind::Defer [] [on_error]
    }
    Piece {
        Piece::Text [] [0]
        Piece::Slot [width precision] [spec]
    }
    LambdaParams {
        LambdaParams::Typed [0] []
        LambdaParams::Named [0] []
        LambdaParams::Implicit [] []
    }
    Step {
        Step::Field [0] []
        Step::Position [] [0]
        Step::Key [] []
    }
    Signature { Signature [params returns] [] }
    EffectSet { EffectSet [0] [] }
    Param { Param [name kind] [] }
    Generic { Generic [letter] [bound] }
    Lambda { Lambda [params] [] }
    Call { Call [callee args] [through_variable unwrap] }
    Argument { Argument [label] [] }
    Target { Target [root path] [] }
    Arm { Arm [patterns body] [] }
}

impl Like for Pattern {
    fn is_like(&self, other: &Self) -> bool {
        use Pattern::*;
        match (self, other) {
            (Wildcard, Wildcard) => true,
            (Literal(a), Literal(b)) => a.kind.is_like(&b.kind),
            (Ok(a), Ok(b)) | (Err(a), Err(b)) => a.is_like(b),
            (Kind(kind, a), Kind(other, b)) => kind == other && a.is_like(b),
            (Variant(tag, a), Variant(other, b)) => tag.is_like(other) && a.is_like(b),
            _ => false,
        }
    }
}
