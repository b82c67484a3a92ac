//! The cases in `tests/cases`, with one test for each folder and engine.

use std::collections::BTreeMap;
use std::{env, fs};

use serde::Deserialize;
use serde_json::Value as Json;

use crate::support::{Folder, Ran, files_in, finish, project};

macro_rules! folders {
    ($($folder:ident)*) => {$(
        mod $folder {
            folders!(@test $folder default None);
            folders!(@test $folder vm Some("--run-vm"));
            folders!(@test $folder jit Some("--jit"));
            folders!(@test $folder tree Some("--run-tree"));
        }
    )*};
    (@test $folder:ident $engine:ident $flag:expr) => {
        #[test]
        fn $engine() {
            super::passes(stringify!($folder), $flag);
        }
    };
}

folders!(builtins cli core diagnostics front_ends input later scripts services tasks);

/// Its cases all spell out their command line, so the engine makes no difference.
#[test]
fn toolchain() {
    passes("toolchain", None);
}

/// `tests/cases/README.md` says what each key means.
#[derive(Deserialize, Default)]
#[serde(default, deny_unknown_fields)]
pub struct Case {
    pub name: String,
    note: String,
    differs: String,
    pub src: Option<String>,
    pub args: Vec<String>,
    pub argv: Option<Vec<String>>,
    files: BTreeMap<String, String>,
    files_hex: BTreeMap<String, String>,
    stdin: String,
    env: BTreeMap<String, String>,
    pub exit: i32,
    pub out: Option<String>,
    err: Option<String>,
    out_has: Vec<String>,
    out_lacks: Vec<String>,
    err_has: Vec<String>,
    err_lacks: Vec<String>,
    out_json: Option<String>,
    code: Option<String>,
    wrote: BTreeMap<String, String>,
    absent: Vec<String>,
}

/// The cases of a folder, each named after its file too. `CASE` in the environment narrows them.
pub fn cases(folder: &str) -> Vec<Case> {
    #[derive(Deserialize)]
    struct File {
        case: Vec<Case>,
    }
    let mut cases = Vec::new();
    for path in files_in(&project("tests/cases").join(folder), "toml") {
        let file: File = toml::from_str(&fs::read_to_string(&path).unwrap()).unwrap();
        let stem = path.file_stem().unwrap().display();
        let named = |case: Case| Case { name: format!("{stem}: {}", case.name), ..case };
        cases.extend(file.case.into_iter().map(named));
    }
    assert!(!cases.is_empty(), "no cases in {folder}");
    let wanted = env::var("CASE").unwrap_or_default();
    cases.retain(|case| case.name.contains(&wanted));
    cases
}

fn passes(folder: &str, flag: Option<&str>) {
    let cases = cases(folder);
    let cases = cases.iter().filter(|case| flag.is_none() || case.runs_a_file());
    let failures: Vec<String> = cases.filter_map(|case| case.failure(flag)).collect();
    assert!(failures.is_empty(), "{} failed:\n{}", failures.len(), failures.join("\n"));
}

impl Case {
    /// A folder with the case's program and files.
    pub fn folder(&self) -> Folder {
        let folder = Folder::new();
        let program = self.src.iter().map(|src| ("prog.ilo", src));
        for (name, text) in
            self.files.iter().map(|(name, text)| (name.as_str(), text)).chain(program)
        {
            folder.write(name, text);
        }
        for (name, digits) in &self.files_hex {
            folder.write(name, hex::decode(digits.replace(char::is_whitespace, "")).unwrap());
        }
        folder
    }

    /// Whether its command is a plain run, to which the flag of an engine can be added.
    fn runs_a_file(&self) -> bool {
        let is_file = |word: &String| self.files.contains_key(word);
        self.argv.as_ref().is_none_or(|argv| argv.first().is_some_and(is_file))
    }

    /// Runs the case, on the engine that `flag` chooses, and reports all that is wrong with it.
    pub fn failure(&self, flag: Option<&str>) -> Option<String> {
        let folder = self.folder();
        let usual = || [&["prog.ilo".to_owned()], &self.args[..]].concat();
        let mut argv = self.argv.clone().unwrap_or_else(usual);
        if let Some(flag) = flag {
            argv.insert(1, flag.to_owned());
        }
        let ran = finish(folder.command(&argv).envs(&self.env), &self.stdin);
        let faults = self.faults(&ran, &folder);
        (!faults.is_empty()).then(|| {
            let Ran { out, err, .. } = &ran;
            format!(
                "{}\n    {}\n    stdout: {out:.300}\n    stderr: {err:.300}",
                self.name,
                faults.join("\n    ")
            )
        })
    }

    fn faults(&self, Ran { status, out, err }: &Ran, folder: &Folder) -> Vec<String> {
        let mut faults = Vec::new();
        let mut expect = |holds: bool, fault: String| faults.extend((!holds).then_some(fault));
        expect(*status == Some(self.exit), format!("exit {status:?}, want {}", self.exit));
        expect(!err.contains("panicked at"), "it panicked".to_owned());
        let streams = [
            ("out", out, &self.out, &self.out_has, &self.out_lacks),
            ("err", err, &self.err, &self.err_has, &self.err_lacks),
        ];
        for (name, text, whole, has, lacks) in streams {
            if let Some(whole) = whole {
                let is_same = text.trim_end_matches('\n') == whole.trim_end_matches('\n');
                expect(is_same, format!("{name}: want {whole:?}"));
            }
            has.iter()
                .for_each(|part| expect(text.contains(part), format!("{name} lacks {part:?}")));
            lacks
                .iter()
                .for_each(|part| expect(!text.contains(part), format!("{name} has {part:?}")));
        }
        if let Some(code) = &self.code {
            expect(err.contains(code) || out.contains(code), format!("no {code}"));
        }
        if let Some(json) = &self.out_json {
            let wanted = json_values(json).unwrap();
            let fits = json_values(out).is_ok_and(|got| contains(&got, &wanted));
            expect(fits, format!("out: want JSON {json}"));
        }
        for (name, wanted) in &self.wrote {
            let got = folder.read(name);
            expect(got.as_ref() == Some(wanted), format!("{name} holds {got:?}, want {wanted:?}"));
        }
        for name in &self.absent {
            expect(!folder.path(name).exists(), format!("{name} exists"));
        }
        faults
    }
}

fn json_values(text: &str) -> serde_json::Result<Json> {
    serde_json::Deserializer::from_str(text).into_iter::<Json>().collect()
}

/// Equality, but that an object may have more keys than are wanted.
fn contains(got: &Json, wanted: &Json) -> bool {
    match (got, wanted) {
        (Json::Object(got), Json::Object(wanted)) => {
            wanted.iter().all(|(key, wanted)| got.get(key).is_some_and(|got| contains(got, wanted)))
        }
        (Json::Array(got), Json::Array(wanted)) => {
            got.len() == wanted.len() && got.iter().zip(wanted).all(|(a, b)| contains(a, b))
        }
        (Json::Number(got), Json::Number(wanted)) => got.as_f64() == wanted.as_f64(),
        _ => got == wanted,
    }
}
