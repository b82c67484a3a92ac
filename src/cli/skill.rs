//! `ilo skill`

use std::path::{Path, PathBuf};
use std::{env, fs};

use clap::{Args, ValueEnum};
use serde_json::{Value as Json, json};

use super::console::{Common, Done, Stop, say, say_json};
use super::{source, version};
use crate::host::System;
use crate::manual::skills;
use crate::manual::skills::SKILLS;

#[derive(Args)]
pub struct Skill {
    #[arg(value_enum, default_value = "list")]
    action: Action,
    /// A skill's name; for `install`, a folder such as .claude/skills
    #[arg(required_if_eq_any = [("action", "get"), ("action", "show"), ("action", "path"), ("action", "install")])]
    name: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Action {
    /// Name and describe them all
    List,
    /// Print one
    Get,
    /// The same as get
    Show,
    /// Give the path of a file that holds one
    Path,
    /// Write them all into a folder
    Install,
}

impl Skill {
    pub fn run(self, common: &Common) -> Done {
        let name = self.name.unwrap_or_default();
        let named = || {
            let found = SKILLS
                .iter()
                .find(|skill| skill.name == name || skill.name.strip_prefix("ilo-") == Some(&name));
            let message = format!("no skill `{name}`; `ilo skill list` names them");
            found.ok_or_else(|| {
                common.refuse(message, json!({"code": "unknown-skill", "name": name}))
            })
        };
        match (self.action, common.json) {
            (Action::List, false) => SKILLS.iter().try_for_each(|skill| {
                say(format_args!("{:<14} {}", skill.name, skill.description))
            }),
            (Action::List, true) => {
                say_json(json!({"skills": SKILLS.iter().map(described).collect::<Vec<_>>()}))
            }
            (Action::Get | Action::Show, false) => say(named()?.content().trim_end()),
            (Action::Get | Action::Show, true) => {
                let skill = named()?;
                let mut facts = described(skill);
                facts["content"] = json!(skill.content());
                say_json(facts)
            }
            (Action::Path, false) => say(cached(named()?)?.display()),
            (Action::Path, true) => {
                let skill = named()?;
                say_json(json!({"name": skill.name, "path": cached(skill)?.to_string_lossy()}))
            }
            (Action::Install, _) => {
                SKILLS.iter().try_for_each(|skill| say(install(skill, Path::new(&name))?.display()))
            }
        }
    }
}

/// Its path is null if there is nowhere to write the file.
fn described(skill: &skills::Skill) -> Json {
    let path = cached(skill).ok().map(|path| path.display().to_string());
    json!({"name": skill.name, "description": skill.description, "path": path})
}

/// Skills live in the binary, so a file is written whenever its path is asked for.
fn cached(skill: &skills::Skill) -> Done<PathBuf> {
    let chosen = env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = chosen.or_else(|| Some(env::home_dir()?.join(".cache")));
    let cache = cache
        .ok_or_else(|| Stop::error("there is no home folder; use `ilo skill install FOLDER`"))?;
    install(skill, &cache.join("ilo").join(version::NUMBER).join("skills"))
}

fn install(skill: &skills::Skill, skills: &Path) -> Done<PathBuf> {
    let folder = skills.join(skill.name);
    fs::create_dir_all(&folder).map_err(|error| Stop::cannot("make", folder.display(), error))?;
    let path = folder.join("SKILL.md");
    source::write(&path, &skill.content(), &System::default())?;
    Ok(path)
}
