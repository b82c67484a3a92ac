//! Static types to and from the kinds of data that tools take and give.

use super::{Declarations, Signature, Type};
use crate::builtins::primitive::fit::Definitions;
use crate::host::tools::{self, DataType};
use crate::syntax::parse_signature;

impl From<&Type> for DataType {
    fn from(kind: &Type) -> DataType {
        let part = |part: &Type| Box::new(DataType::from(part));
        match kind {
            Type::Number => DataType::Number,
            Type::Text => DataType::Text,
            Type::Bool => DataType::Bool,
            Type::Sum(words) => DataType::Words(words.to_vec()),
            Type::List(item) => DataType::List(part(item)),
            Type::Optional(inner) => DataType::Optional(part(inner)),
            Type::Map(entries) => DataType::Map(part(&entries.0), part(&entries.1)),
            Type::Result(sides) => DataType::Result(part(&sides.0), part(&sides.1)),
            Type::Record(declared) => DataType::Record(declared.index),
            Type::Union(declared) => DataType::Union(declared.index),
            _ => DataType::Any,
        }
    }
}

impl From<&DataType> for Type {
    fn from(kind: &DataType) -> Type {
        let part = |part: &DataType| Type::from(part);
        match kind {
            DataType::Number => Type::Number,
            DataType::Text => Type::Text,
            DataType::Bool => Type::Bool,
            DataType::Words(words) => Type::Sum(words.as_slice().into()),
            DataType::List(item) => Type::list(part(item)),
            DataType::Optional(inner) => Type::optional(part(inner)),
            DataType::Map(key, value) => Type::map(part(key), part(value)),
            DataType::Result(ok, err) => Type::result(part(ok), part(err)),
            DataType::Any | DataType::Object(_) | DataType::Record(_) | DataType::Union(_) => {
                Type::Any
            }
        }
    }
}

impl From<&tools::Signature> for Signature {
    fn from(signature: &tools::Signature) -> Signature {
        let param = |param: &tools::Param| {
            let kind = Type::from(&param.kind);
            (param.name.clone(), if param.is_required { kind } else { Type::optional(kind) })
        };
        Signature {
            params: signature.params.iter().map(param).collect(),
            returns: (&signature.returns).into(),
        }
    }
}

/// A host function's signature from its text, which may name only the built-in types.
pub fn host_signature(text: &str) -> Option<tools::Signature> {
    let Signature { params, returns } = Signature::generic(&parse_signature(text)?);
    let mut kinds = params.iter().map(|(_, kind)| kind).chain([&returns]);
    let is_plain = !text.contains([';', '\n']) && kinds.all(|kind| kind.erased() == *kind);
    let param = |(name, kind): &(String, Type)| tools::Param {
        name: name.clone(),
        key: name.clone(),
        kind: kind.into(),
        is_required: true,
    };
    is_plain.then(|| tools::Signature {
        params: params.iter().map(param).collect(),
        returns: (&returns).into(),
    })
}

impl Declarations {
    pub fn definitions(&self) -> Definitions {
        let field = |(name, kind): &(String, Type)| (name.clone(), kind.into());
        let variant = |index: usize| {
            let variant = &self.variants[index];
            (variant.name.clone(), variant.signature.params.first().map(|(_, kind)| kind.into()))
        };
        let records =
            self.records.iter().map(|it| (it.name.clone(), it.fields.iter().map(field).collect()));
        let unions = self.unions.iter().map(|union| union.variants.clone().map(variant).collect());
        Definitions { records: records.collect(), unions: unions.collect() }
    }
}
