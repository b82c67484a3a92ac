//! The tools of all the servers at one time, under the names that programs use.

use std::sync::Arc;

use foldhash::HashMap;
use serde_json::Value as Json;

use super::connection::Listing;
use crate::host::tools::names::{Taken, spelled};
use crate::host::tools::text::{one_line, shortened};
use crate::host::tools::{Route, Tool, schema};
use crate::runtime::limits;

/// Bytes of a name that a message about it quotes.
const NAME_BYTES: usize = 60;

#[derive(Default)]
pub struct Roster {
    /// In order of name.
    pub tools: Vec<Tool>,
    /// Each server that runs, with its instructions.
    pub servers: Vec<(String, Option<String>)>,
    /// Each server or tool that cannot be used, and why.
    pub left_out: Vec<String>,
}

impl Roster {
    /// A tool whose name `is_reserved`, or is that of another server's tool, gets its server's name
    /// in front.
    pub(super) fn of(listings: &[(&str, Arc<Listing>)], is_reserved: fn(&str) -> bool) -> Roster {
        let (mut roster, mut offered) = (Roster::default(), Vec::new());
        for (server, listing) in listings {
            match &listing.failure {
                Some(failure) => roster.left_out.push(failure.clone()),
                None => roster.servers.push((server.to_string(), listing.instructions.clone())),
            }
            for description in &listing.tools {
                match tool(server, description) {
                    Ok((key, tool)) => offered.push((*server, key, tool)),
                    Err(cause) => roster.left_out.push(malformed(server, description, cause)),
                }
            }
        }
        let (mut owners, mut taken) = (HashMap::default(), Taken::default());
        for (server, _, tool) in &offered {
            let owner = owners.entry(tool.name.clone()).or_insert(Some(*server));
            *owner = owner.filter(|owner| owner == server && !is_reserved(&tool.name));
        }
        // Tools that can keep their own names choose first.
        offered.sort_by_key(|(_, key, tool)| (owners[&tool.name].is_none(), tool.name != *key));
        for (server, _, mut tool) in offered {
            while owners.get(&tool.name) == Some(&None) || is_reserved(&tool.name) {
                tool.name = format!("{}-{}", spelled(server), tool.name);
            }
            roster.tools.push(Tool { name: taken.claim(tool.name), ..tool });
        }
        roster.tools.sort_by(|a, b| a.name.cmp(&b.name));
        roster
    }
}

/// The server's name for a tool, and the tool. Only what a call needs must be well formed.
fn tool<'a>(server: &str, description: &'a Json) -> Result<(&'a str, Tool), &'static str> {
    let key = description["name"].as_str().ok_or("it has no name")?;
    if key.len() > limits::TOOL_NAME_BYTES {
        return Err("its name is too long");
    }
    let input = description["inputSchema"].as_object().ok_or("`inputSchema` is not an object")?;
    let output = match &description["outputSchema"] {
        Json::Null => None,
        schema => Some(schema.as_object().ok_or("`outputSchema` is not an object")?),
    };
    let purpose = match &description["description"] {
        Json::Null => description["title"].as_str(),
        text => Some(text.as_str().ok_or("`description` is not text")?),
    };
    let tool = Tool {
        name: spelled(key),
        description: purpose.map(str::to_owned),
        route: Some(Route { server: server.to_owned(), key: key.to_owned() }),
        is_read_only: description["annotations"]["readOnlyHint"] == true,
        is_idempotent: description["annotations"]["idempotentHint"] == true,
        ..schema::described(input, output)
    };
    Ok((key, tool))
}

fn malformed(server: &str, description: &Json, cause: &str) -> String {
    let name = shortened(&one_line(description["name"].as_str().unwrap_or("?")), NAME_BYTES);
    format!("the tool `{name}` of server `{server}` is malformed: {cause}")
}
