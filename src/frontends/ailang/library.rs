//! AILang's functions, each as a recipe.

use super::types::{FLOAT, INT, Ty};

/// What an argument must be.
#[derive(Clone, Copy)]
pub enum Takes {
    Any,
    Int,
    Number,
    Text,
    List,
    Map,
    Result,
    /// A function of this many values.
    Function(usize),
    /// A function of one value that gives a list.
    ListFunction,
}

pub struct Function {
    pub name: &'static str,
    pub takes: &'static [Takes],
    pub gives: fn(&[Ty]) -> Ty,
    pub recipe: &'static str,
    /// The recipe gives a Result.
    pub can_fail: bool,
}

use Takes::*;

const fn row(
    name: &'static str,
    takes: &'static [Takes],
    gives: fn(&[Ty]) -> Ty,
    recipe: &'static str,
) -> Function {
    Function { name, takes, gives, recipe, can_fail: false }
}

const fn fallible(
    name: &'static str,
    takes: &'static [Takes],
    gives: fn(&[Ty]) -> Ty,
    recipe: &'static str,
) -> Function {
    Function { can_fail: true, ..row(name, takes, gives, recipe) }
}

/// Of the rows with one name, a call takes the first that its arguments are known to fit, or else the last.
static FUNCTIONS: &[Function] = &[
    row("concat", &[Text, Text], text, "+a b"),
    row("concat", &[Text, Text], text, "+(+\"\" a) b"),
    row("len", &[List], int, "len a"),
    row("len", &[Map], int, "len a"),
    row("len", &[Text], int, "len (chars a)"),
    row("len", &[Any], int, "len (?a{t letters:chars letters;_:_})"),
    row("slice", &[Any, Int, Int], first, "slc a (max 0 b) (max 0 c)"),
    row("upper", &[Text], text, "upr a"),
    row("lower", &[Text], text, "lwr a"),
    row("trim", &[Text], text, "trm a"),
    row("split", &[Text, Text], texts, "?(=b \"\"){chars a}{spl a b}"),
    row("join", &[List, Text], text, "join a b"),
    row("chars", &[Text], texts, "chars a"),
    row("char_at", &[Text, Int], text, "?(<b 0){panic \"char_at: the index is negative\"}{at a b}"),
    row("find", &[Text, Text], int, "(idxof a b)??-1"),
    row(
        "replace",
        &[Text, Text, Text],
        text,
        "?(idxof a b){n start:+(+(take start a) c) (drop (+start (len (chars b))) a);_:a}",
    ),
    row("get", &[List, Int], item, "?(|(<b 0) (>=b (len a))){[].?0}{at a b}"),
    row("push", &[List, Any], |args| Ty::list(args[0].item().join(&args[1])), "+a [b]"),
    row(
        "set",
        &[List, Int, Any],
        |args| Ty::list(args[0].item().join(&args[2])),
        "?(<b 0){panic \"set: the index is negative\"}{lst a b c}",
    ),
    row(
        "pop",
        &[List],
        |args| Ty::Tuple([first(args), args[0].item()].into()),
        "?(=(len a) 0){panic \"pop: the list is empty\"}{[(take -1 a),(at a -1)]}",
    ),
    row("head", &[List], item, "a.?0"),
    row("tail", &[List], first, "drop 1 a"),
    row("range", &[Int, Int], |_| Ty::list(INT), "range a b"),
    row("reverse", &[Any], first, "rev a"),
    row("sort", &[List], first, "srt a"),
    row("append", &[List, List], either, "+a b"),
    row("is_empty", &[Any], bool, "=(len (a??[])) 0"),
    row("abs", &[Number], first, "abs a"),
    row("min", &[Number, Number], either, "min a b"),
    row("max", &[Number, Number], either, "max a b"),
    row("sqrt", &[Number], float, "sqrt a"),
    row("sin", &[Number], float, "sin a"),
    row("cos", &[Number], float, "cos a"),
    row("mget", &[Map, Any], item, "[mget a b,].?0"),
    row("mset", &[Map, Any, Any], first, "mset a b c"),
    row("mdel", &[Map, Any], first, "mdel a b"),
    row("mkeys", &[Map], keys, "mkeys a"),
    row("mvals", &[Map], |args| Ty::list(args[0].item()), "mvals a"),
    row("mhas", &[Map, Any], bool, "mhas a b"),
    row("map", &[Function(1), List], |args| Ty::list(result_of(&args[0])), "map a b"),
    row("filter", &[Function(1), List], |args| args[1].clone(), "flt a b"),
    row("fold", &[List, Any, Function(2)], |args| args[1].join(&result_of(&args[2])), "fld c a b"),
    row("each", &[List, Function(1)], void, "_=map b a;nil"),
    row(
        "zip",
        &[List, List],
        |args| Ty::list(Ty::Tuple(args.iter().map(Ty::item).collect())),
        "zip a b",
    ),
    row(
        "flatmap",
        &[ListFunction, List],
        |args| Ty::list(result_of(&args[0]).item()),
        "flatmap a b",
    ),
    row("is_ok", &[Result], bool, "?a{~_:true;_:false}"),
    row("is_err", &[Result], bool, "?a{^_:true;_:false}"),
    row("err", &[Any], |_| Ty::result(Ty::Any), "^a"),
    row("error", &[Any], |_| Ty::result(Ty::Any), "^a"),
    row("json", &[Any], any, "a"),
    row("jget", &[Any, Text], |_| Ty::optional(Ty::Any), "?(=a nil){[].?0}{a[b]}"),
    row(
        "jget",
        &[Any, Any],
        |_| Ty::optional(Ty::Any),
        "?a{nil:[].?0;l items:(slc items (max 0 b) (max 0 (+b 1))).?0;_:_[b]}",
    ),
    row("jset", &[Any, Text, Any], any, "mset a b c"),
    row("jstr", &[Any], text, "jdmp a"),
    fallible("jparse", &[Text], any, "jpar a"),
    fallible("parse_json", &[Text], any, "jpar a"),
    fallible("read_file", &[Text], text, "rd a \"raw\""),
    fallible("write_file", &[Text, Text], text, "wr a b"),
    fallible("http_get", &[Text], text, "get a"),
    row("store_get", &[Text], |_| Ty::optional(Ty::Any), "store-get a"),
    row("store_set", &[Text, Any], void, "store-set a b"),
    row("store_del", &[Text], void, "store-del a"),
];

/// Functions of any number of values, or with a type among them, which the parser reads itself.
pub const IRREGULAR: [&str; 8] =
    ["print", "to_text", "fmt", "log", "observe", "tool", "prompt", "prompt_json"];

fn text(_: &[Ty]) -> Ty {
    Ty::Text
}

fn texts(_: &[Ty]) -> Ty {
    Ty::list(Ty::Text)
}

fn int(_: &[Ty]) -> Ty {
    INT
}

fn float(_: &[Ty]) -> Ty {
    FLOAT
}

fn bool(_: &[Ty]) -> Ty {
    Ty::Bool
}

fn any(_: &[Ty]) -> Ty {
    Ty::Any
}

fn void(_: &[Ty]) -> Ty {
    Ty::Void
}

fn first(args: &[Ty]) -> Ty {
    args[0].plain().clone()
}

fn either(args: &[Ty]) -> Ty {
    args[0].plain().join(args[1].plain())
}

fn item(args: &[Ty]) -> Ty {
    Ty::optional(args[0].item())
}

fn keys(args: &[Ty]) -> Ty {
    Ty::list(if let Ty::Map(key, _) = args[0].plain() { (**key).clone() } else { Ty::Any })
}

pub fn result_of(function: &Ty) -> Ty {
    if let Ty::Function(_, gives) = function.plain() { (**gives).clone() } else { Ty::Any }
}

impl Takes {
    /// The widest type that it accepts.
    pub fn widest(self, given: &Ty) -> Ty {
        match self {
            Any => Ty::Any,
            Number if !given.is_whole() => FLOAT,
            Int | Number => INT,
            Text => Ty::Text,
            List => Ty::list(Ty::Any),
            Map => Ty::Map(Ty::Any.into(), Ty::Any.into()),
            Result => Ty::result(Ty::Any),
            Function(count) => Ty::Function(vec![Ty::Any; count].into(), Ty::Any.into()),
            ListFunction => Ty::Function([Ty::Any].into(), Ty::list(Ty::Any).into()),
        }
    }
}

pub fn rows(name: &str) -> impl Iterator<Item = &'static Function> {
    FUNCTIONS.iter().filter(move |function| function.name == name)
}

pub fn names<'a>() -> impl Iterator<Item = &'a str> {
    FUNCTIONS.iter().map(|function| function.name).chain(IRREGULAR)
}

pub fn has(name: &str) -> bool {
    names().any(|known| known == name)
}
