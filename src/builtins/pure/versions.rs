//! Versions, and names with numbers in them.

use semver::{Version, VersionReq};

use super::bounded::list_of;
use super::reshaping::pair;
use crate::builtins::row::{native, open};
use crate::builtins::{Builtin, Context, Trait};
use crate::runtime::check_size;
use crate::value::{Outcome, Value};

/// The most memory that a byte of a version or a range comes to take.
const PARSED_BYTES: usize = 64;

pub static ROWS: &[Builtin] = &[
    open("natural", &[native("text:t>L _", natural_key)])
        .traits(&[Trait::MakesKey])
        .doc("A key for natural sort order, in which runs of digits are numbers.")
        .example(r#"srt natural ["a10","a9"]"#, "[a9, a10]"),
    open("semver", &[native("text:t>R (L _) t", |_, args| Ok(version(&args[0])?.map(precedence).into()))])
        .traits(&[Trait::MakesKey])
        .doc("A semantic version as a key in order of precedence: `[major,minor,patch,is a release,..]`.")
        .example(r#"semver!! "v1.2.3+b7""#, "[1, 2, 3, true, []]"),
    open("satisfies", &[native("version:t range:t>R b t", satisfies)])
        .doc("Whether a semantic version is in a range as npm writes them, such as \"^1.2\" or \">=1 <3\".")
        .example(r#"satisfies!! "1.4.0" "~1.2 || 1.x""#, "true"),
];

/// Text and numbers in turn, text first, so that two keys have the same kind at each place.
fn natural_key(_: &mut Context, args: &mut [Value]) -> Outcome {
    let (mut rest, mut wants_digits) = (args[0].text()?, true);
    list_of(std::iter::from_fn(|| {
        wants_digits = !wants_digits;
        let end = rest.find(|it: char| it.is_ascii_digit() != wants_digits).unwrap_or(rest.len());
        let run = (!rest.is_empty()).then(|| &rest[..end])?;
        rest = &rest[end..];
        if wants_digits { Value::from_digits(run) } else { Some(run.into()) }
    }))
}

fn version(text: &Value) -> Outcome<Result<Version, String>> {
    let bare = text.text()?.trim();
    check_size(bare.len(), PARSED_BYTES)?;
    let parsed = Version::parse(bare.strip_prefix('v').unwrap_or(bare));
    Ok(parsed.map_err(|error| {
        format!(
            "{} is not a version such as 1.2.3: {error}; `natural` orders others",
            text.quoted()
        )
    }))
}

fn precedence(Version { major, minor, patch, pre, .. }: Version) -> Vec<Value> {
    let identifier = |text: &str| match text.bytes().all(|byte| byte.is_ascii_digit()) {
        true => pair(false, Value::from_digits(text)),
        false => pair(true, text),
    };
    let identifiers = pre.split_terminator('.').map(identifier).collect();
    vec![major.into(), minor.into(), patch.into(), pre.is_empty().into(), identifiers]
}

fn satisfies(_: &mut Context, args: &mut [Value]) -> Outcome {
    check_size(args[1].text()?.len(), PARSED_BYTES)?;
    let ranges: Result<Vec<_>, _> = args[1].text()?.split("||").map(requirement).collect();
    let ranges = ranges.map_err(|error| format!("{} is not a range: {error}", args[1].quoted()));
    let matches = |version| Ok(ranges?.iter().any(|range| range.matches(&version)));
    Ok(version(&args[0])?.and_then(matches).into())
}

/// The crate reads Cargo's ranges, which need commas, and in which a bare version means `^`.
fn requirement(range: &str) -> Result<VersionReq, semver::Error> {
    if let Some((low, high)) = range.split_once(" - ") {
        return requirement_of(&format!(">={low} <={high}"));
    }
    requirement_of(range)
}

fn requirement_of(range: &str) -> Result<VersionReq, semver::Error> {
    let (mut comparators, mut operator) = (Vec::new(), String::new());
    for word in range.split([' ', ',']) {
        let version = word.trim_start_matches(['<', '>', '=', '~', '^']);
        operator += &word[..word.len() - version.len()];
        if !version.is_empty() {
            let is_exact =
                operator == "==" || (operator.is_empty() && !version.starts_with(['*', 'x', 'X']));
            let version = version.strip_prefix('v').unwrap_or(version);
            comparators.push(format!("{}{version}", if is_exact { "=" } else { &operator }));
            operator.clear();
        }
    }
    comparators.extend((!operator.is_empty()).then_some(operator));
    if comparators.is_empty() { Ok(VersionReq::STAR) } else { comparators.join(",").parse() }
}
