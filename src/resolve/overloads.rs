//! The forms of a builtin that a call could mean, going by its number of arguments alone.

use super::{Signature, Type};
use crate::builtins::{Builtin, FormId, Named, Run};

/// The most arguments that a builtin with any number of them takes when it is called through a value.
const VARIADIC_ARGUMENTS: usize = 8;

/// Forms of one row, in order. There is at least one.
#[derive(Clone)]
pub struct Overloads(Vec<(FormId, &'static Signature)>);

/// What script code turns an argument into, where no form would take it as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Conversion {
    pub number_to_text: bool,
    pub text_to_list: bool,
    pub map_to_list: bool,
}

impl Overloads {
    pub fn of(rows: Named, count: usize) -> Option<Overloads> {
        rows.rows(true).find_map(|row| {
            let forms = FormId::all_of(row).zip(row.all_forms());
            let fitting = forms.filter(|(_, form)| form.accepts(count));
            Overloads::new(fitting.map(|(id, form)| (id, Signature::of_form(form))).collect())
        })
    }

    fn new(forms: Vec<(FormId, &'static Signature)>) -> Option<Overloads> {
        (!forms.is_empty()).then_some(Overloads(forms))
    }

    /// The numbers of arguments that the builtin takes as a value.
    pub fn counts(rows: Named) -> impl DoubleEndedIterator<Item = usize> {
        let forms = rows.rows(true).flat_map(|row| row.forms);
        (0..=VARIADIC_ARGUMENTS).filter(move |&count| forms.clone().any(|it| it.accepts(count)))
    }

    /// The form that runs, which takes whatever the others do.
    pub fn first(&self) -> (FormId, &'static Signature) {
        self.0[0]
    }

    pub fn row(&self) -> &'static Builtin {
        self.first().0.row()
    }

    pub fn signatures(&self) -> impl Iterator<Item = &'static Signature> {
        self.0.iter().map(|(_, signature)| *signature)
    }

    /// The position of a function that a form calls for each item.
    pub fn callback(&self) -> Option<usize> {
        let mut forms = self.0.iter().map(|(id, _)| id.form());
        forms.find(|form| matches!(form.run, Run::Iterate(_)))?.function_param()
    }

    /// Whether every form takes a function at this position.
    pub fn needs_function(&self, position: usize) -> bool {
        self.signatures().all(|it| matches!(it.param(position).1, Type::Function(_)))
    }

    /// Whether the argument at this position is called with no arguments of its own.
    pub fn takes_thunk(&self, position: usize) -> bool {
        matches!(&self.first().1.param(position).1, Type::Function(Some(it)) if it.params.is_empty())
    }

    /// If only some forms take a function, as with `max f xs` and `max a b`: those, and the others.
    pub fn split(&self) -> Option<(Overloads, Overloads)> {
        let (with, without) =
            self.0.iter().partition(|(id, _)| id.form().function_param().is_some());
        Overloads::new(with).zip(Overloads::new(without))
    }

    pub fn conversion(&self, position: usize) -> Conversion {
        let takes = |is_it: fn(&Type) -> bool| {
            let mut params = self.signatures().map(|it| &it.param(position).1);
            params.any(|param| param.is_open() || is_it(param.plain()))
        };
        let (text, list) = (takes(|it| *it == Type::Text), takes(|it| matches!(it, Type::List(_))));
        Conversion {
            number_to_text: text && !takes(|it| *it == Type::Number),
            text_to_list: list && !text,
            map_to_list: list && !takes(|it| matches!(it, Type::Map(_))),
        }
    }
}
