//! `ilo explain`

use clap::Args;
use serde_json::json;

use super::console::{Common, Done, say, say_json};
use crate::diagnostic::Code;
use crate::manual;

#[derive(Args)]
pub struct Explain {
    /// A code such as ILO-T004 or T004
    code: Option<String>,
}

impl Explain {
    pub fn run(self, common: &Common) -> Done {
        let Some(input) = self.code else { return list(common) };
        let Some(code) = manual::find_code(&input) else {
            let message = format!("unknown error code {input}; `ilo explain` lists them all");
            return Err(
                common.refuse(message, json!({"code": "unknown-error-code", "input": input}))
            );
        };
        let long = manual::code_page(code);
        match common.json {
            true => say_json(json!({"code": code.name(), "short": code.summary(), "long": long})),
            false => say(long),
        }
    }
}

fn list(common: &Common) -> Done {
    if !common.json {
        return say(manual::code_list());
    }
    let codes = Code::ALL.iter().map(|code| json!({"code": code.name(), "short": code.summary()}));
    say_json(json!({"codes": codes.collect::<Vec<_>>()}))
}
