//! Functions, currying, and fitting arguments to whatever is called.
//!
//! A function's code is an ilo closure that takes the function itself and then its parameters. Keyword
//! arguments come as numbered names and values in turn.

use super::display::{described, wrong_kind};
use super::fields::ABOUT;
use super::{Heap, Id, Object, number, taken, unfinished};
use crate::diagnostic::{Code, counted, did_you_mean};
use crate::runtime::Fault;
use crate::value::{Outcome, Value};

pub struct Function {
    pub code: Value,
    /// The number of a constant: a list of what [`ABOUT`] names, and its parameters' numbered names.
    pub signature: u32,
    pub arity: u32,
    /// Copies of the variables around it. Those that had no value are unset.
    pub captures: Box<[Value]>,
}

#[derive(Clone)]
pub struct Curried {
    /// Never curried itself.
    pub callee: Value,
    pub positional: Vec<Value>,
    pub keywords: Vec<Value>,
}

impl Heap {
    pub(super) fn new_function(
        &mut self,
        code: Value,
        signature: usize,
        captures: &mut [Value],
    ) -> Value {
        let arity =
            self.constants[signature].as_list().map_or(0, |parts| parts.len() - ABOUT.len()) as u32;
        let (signature, captures) = (signature as u32, taken(captures).into());
        self.allocate(Object::Function(Function { code, signature, arity, captures }))
    }

    pub(super) fn signature(&self, function: &Function) -> &[Value] {
        self.constants[function.signature as usize].as_list().unwrap_or_default()
    }

    /// The code of a function that takes just this many arguments, or else nil.
    #[inline]
    pub(super) fn code(&self, callee: &Value, count: usize) -> Value {
        match self.find(callee) {
            Some((_, Object::Function(it))) if it.arity as usize == count => it.code.clone(),
            _ => Value::NIL,
        }
    }

    #[inline]
    pub(super) fn captured(&self, function: &Value, position: usize) -> Value {
        match self.find(function) {
            Some((_, Object::Function(it))) => it.captures[position].clone(),
            _ => Value::UNSET,
        }
    }

    pub(super) fn is_function(&self, value: &Value) -> bool {
        matches!(self.find(value), Some((_, Object::Function(_) | Object::Curried(_))))
    }

    pub(super) fn curry(&mut self, callee: &Value, count: usize, args: &mut [Value]) -> Outcome {
        if callee.as_object().is_none() {
            return Err(wrong_kind("only what can be called can be curried", callee));
        }
        let curried = self.with_arguments(callee, count, args);
        Ok(self.allocate(Object::Curried(Box::new(curried))))
    }

    fn with_arguments(&self, callee: &Value, count: usize, args: &mut [Value]) -> Curried {
        let mut curried = match self.find(callee) {
            Some((_, Object::Curried(curried))) => (**curried).clone(),
            _ => Curried { callee: callee.clone(), positional: Vec::new(), keywords: Vec::new() },
        };
        let (positional, keywords) = args.split_at_mut(count);
        curried.positional.extend(positional.iter_mut().map(Value::take));
        curried.keywords.extend(keywords.iter_mut().map(Value::take));
        curried
    }

    /// `callee[key]`, which is a call but for giving unknown of unknown.
    #[inline]
    pub(super) fn index(&mut self, callee: &Value, key: &mut Value) -> Outcome {
        match self.item(callee, key) {
            Some(item) => item,
            None if callee.is_nil() => Ok(Value::NIL),
            None => self.call(callee, 1, std::slice::from_mut(key)),
        }
    }

    /// Any call, with `count` positional arguments. That of a function is unfinished: it gives the
    /// code and the one argument, which the code unpacks.
    pub(super) fn call(&mut self, callee: &Value, count: usize, args: &mut [Value]) -> Outcome {
        match self.find(callee) {
            Some((_, Object::Function(function))) => {
                let mut bound = self.bind(callee, function, count, args)?;
                let argument = if bound.len() == 1 { bound[0].take() } else { bound.into() };
                Ok(unfinished(vec![function.code.clone(), argument].into()))
            }
            Some((_, Object::Curried(_))) => {
                let Curried { callee, mut positional, keywords } =
                    self.with_arguments(callee, count, args);
                self.check_distinct(&keywords)?;
                let count = positional.len();
                positional.extend(keywords);
                self.call(&callee, count, &mut positional)
            }
            Some((of, Object::Type(_))) if count == 0 => self.construct(of, args),
            Some((of, Object::Type(_))) => Err(self.positional_fields(of)),
            _ => match args {
                [key] if let Some(item) = self.item(callee, key) => item,
                _ => Err(not_callable(callee)),
            },
        }
    }

    /// The function, and a value for each of its parameters.
    fn bind(
        &self,
        callee: &Value,
        function: &Function,
        count: usize,
        args: &mut [Value],
    ) -> Outcome<Vec<Value>> {
        let (about, params) = self.signature(function).split_at(ABOUT.len());
        let refuse = |reason: String| {
            let name = about[0].as_text().map_or("this lambda".to_owned(), |it| format!("`{it}`"));
            Fault::new(Code::R004, format!("{name} {reason}"))
        };
        if count > params.len() {
            let most = counted(params.len(), "argument");
            return Err(refuse(format!("takes {most}, but is given {count}")));
        }
        let (positional, keywords) = args.split_at_mut(count);
        let mut bound = Vec::with_capacity(1 + params.len());
        bound.push(callee.clone());
        bound.extend(positional.iter_mut().map(Value::take));
        bound.resize(1 + params.len(), Value::NIL);
        for [keyword, value] in keywords.as_chunks_mut().0 {
            let name = self.name(keyword);
            match params.iter().position(|param| param.is(keyword)) {
                Some(position) if position >= count => bound[1 + position] = value.take(),
                Some(_) => return Err(refuse(format!("is given `{name}` twice"))),
                None => {
                    let mut fault = refuse(format!("has no parameter `{name}`"));
                    fault.0.suggestion = did_you_mean(name, params.iter().map(|it| self.name(it)));
                    return Err(fault);
                }
            }
        }
        Ok(bound)
    }

    fn name(&self, numbered: &Value) -> &str {
        self.constants[number(numbered)].as_text().unwrap_or_default()
    }

    /// The parser sees to that within one call, but not across curries.
    fn check_distinct(&self, keywords: &[Value]) -> Outcome<()> {
        let mut earlier = foldhash::HashSet::default();
        match keywords.iter().step_by(2).find(|name| !earlier.insert(number(name))) {
            Some(name) => {
                Err(Fault::new(Code::R004, format!("`{}` is given twice", self.name(name))))
            }
            None => Ok(()),
        }
    }

    #[cold]
    fn positional_fields(&self, of: Id) -> Fault {
        let name = &self.type_at(of).about[0];
        let field = self.field_names(of).into_iter().next().unwrap_or_else(|| "field".into());
        Fault::new(Code::R004, format!("the type `{name}` takes only keyword arguments"))
            .suggest(format!("name each field: `{name}({field}=..)`"))
    }

    /// The newest frame as a Map, given the first register of each from the oldest. A function of
    /// the program keeps itself there.
    pub(super) fn frames(&mut self, registers: &[Value]) -> Outcome {
        registers.iter().try_fold(Value::NIL, |caller, goal| match self.is_function(goal) {
            true => {
                self.new_map(&mut ["__goal__".into(), goal.clone(), "__caller__".into(), caller])
            }
            false => Ok(caller),
        })
    }
}

#[cold]
fn not_callable(callee: &Value) -> Fault {
    let fault =
        Fault::new(Code::R004, format!("cannot call or index {} in this way", described(callee)));
    match callee {
        _ if callee.is_nil() => Fault::new(Code::R004, "cannot call unknown")
            .suggest("check the spelling of the name, and that its `def` has run"),
        _ if callee.is_text() => fault.suggest("index its characters: `list(text)[i]`"),
        _ => fault,
    }
}
