//! The examples and the manual say what the binary does.

use std::collections::BTreeSet;
use std::fs;

use ilo::internals::builtins;

use crate::support::{Folder, files_in, project};

const GUIDE_TOKENS: usize = 2000;

#[test]
fn every_example_passes_its_tests_on_every_engine() {
    let examples = files_in(&project("examples"), "ilo");
    for engine in ["vm", "jit", "tree"] {
        let ran =
            Folder::new().ilo(&["test", project("examples").to_str().unwrap(), "--engine", engine]);
        assert_eq!(ran.status, Some(0), "{ran:#?}");
        for path in examples
            .iter()
            .filter(|path| !fs::read_to_string(path).unwrap().contains("engine-skip"))
        {
            assert!(ran.out.contains(&format!("PASS  {}", path.display())), "{path:?} has no test");
        }
    }
}

#[test]
fn the_guide_is_short() {
    let guide = Folder::new().ilo(&["help", "ai"]).out;
    assert_eq!(guide, fs::read_to_string(project("docs/guide.md")).unwrap());
    let tokens = tiktoken_rs::o200k_base_singleton().encode_ordinary(&guide).len();
    println!("the guide takes {tokens} tokens");
    assert!(tokens <= GUIDE_TOKENS, "the guide takes {tokens} tokens");
}

#[test]
fn help_finds_builtins_topics_codes_and_commands() {
    let help = |name| Folder::new().ilo(&["help", name]);
    assert!(help("length").out.contains("len coll:L _>n"));
    assert!(help("arguments").out.contains("## Arguments"));
    assert!(help("t004").out.starts_with("ILO-T004"));
    assert!(help("completions").out.contains("Usage: ilo completions"));
    let missed = help("flatmpa");
    assert_eq!((missed.status, missed.out.as_str()), (Some(1), ""));
    assert!(missed.err.contains("Did you mean `flatmap`?"), "{missed:#?}");
}

#[test]
fn the_guide_names_only_builtins_that_exist() {
    let guide = fs::read_to_string(project("docs/guide.md")).unwrap();
    let lines = guide.lines().filter(|line| line.starts_with("- "));
    let spans = lines.flat_map(|line| line.split('`').skip(1).step_by(2));
    let heads = spans.filter_map(|span| span.split([' ', '(', '{']).next());
    let is_name = |head: &&str| head.starts_with(char::is_lowercase) && !head.contains('=');
    let names: Vec<_> =
        heads.filter(is_name).filter(|name| !["args", "to"].contains(name)).collect();
    assert!(names.len() > 100);
    for name in names {
        assert!(builtins::find(name, true).next().is_some(), "{name}");
    }
}

#[test]
fn help_answers_several_names_in_a_short_line_each() {
    let names: BTreeSet<_> = builtins::all().map(|row| row.name).collect();
    let answer = Folder::new().prints(&[&["help"], &*Vec::from_iter(names.clone())].concat());
    assert_eq!(answer.lines().count(), names.len());
    let tokens = tiktoken_rs::o200k_base_singleton().encode_ordinary(&answer).len();
    println!("a builtin takes {} tokens on average", tokens / names.len());
    assert!(tokens <= 40 * names.len());
}

#[test]
fn help_finds_a_builtin_by_its_python_name_or_by_what_it_does() {
    for (query, answer) in [
        ("rstrip os.path.exists", "rtrim s"),
        ("rstrip os.path.exists", "isfile path"),
        ("most common", "rank freq"),
        ("priority queue", "heappush heap item"),
        ("pad left", "padl s width"),
        ("map len sortt", "Did you mean `sort`?"),
    ] {
        let words: Vec<_> = ["help"].into_iter().chain(query.split(' ')).collect();
        let found = Folder::new().prints(&words);
        assert!(found.contains(answer), "{query}: {found}");
    }
}

#[test]
fn every_listed_topic_has_a_page() {
    let folder = Folder::new();
    let list = folder.ilo(&["help", "topics"]).out;
    for topic in list.lines().find_map(|line| line.strip_prefix("topics: ")).unwrap().split(' ') {
        assert!(folder.ilo(&["help", topic]).out.contains("## "), "{topic}");
    }
}

#[test]
fn every_skill_is_a_file_with_front_matter_and_a_body() {
    let folder = Folder::new();
    let list: serde_json::Value =
        serde_json::from_str(&folder.ilo(&["skill", "list", "-j"]).out).unwrap();
    let skills = list["skills"].as_array().unwrap();
    assert_eq!(skills.len(), 8);
    assert_eq!(folder.ilo(&["skill", "install", "mine"]).status, Some(0));
    for skill in skills {
        let name = skill["name"].as_str().unwrap();
        let content = folder.ilo(&["skill", "get", name]).out;
        assert!(content.starts_with(&format!("---\nname: {name}\ndescription: ")));
        assert!(content.lines().count() > 6, "{name} is empty");
        assert_eq!(fs::read_to_string(skill["path"].as_str().unwrap()).unwrap(), content);
        assert_eq!(folder.read(&format!("mine/{name}/SKILL.md")), Some(content));
    }
}
