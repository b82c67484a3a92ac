//! The fields of a row that a program reads. A reader need build no others.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Projection(pub Vec<Wanted>);

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Wanted {
    pub name: String,
    /// If a row lacks it, the program may show an error that lists the row's fields. So a reader
    /// gives such a row whole.
    pub is_required: bool,
    /// The fields that are read of its value, or `None` if that is used as it is.
    pub parts: Option<Projection>,
}

impl Projection {
    /// The entry for a name, which starts as optional and with no part read.
    pub fn entry(&mut self, name: &str) -> &mut Wanted {
        let position = self.0.iter().position(|wanted| wanted.name == name).unwrap_or_else(|| {
            let parts = Some(Projection::default());
            self.0.push(Wanted { name: name.to_owned(), is_required: false, parts });
            self.0.len() - 1
        });
        &mut self.0[position]
    }
}
