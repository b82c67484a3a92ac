//! "Did you mean".

/// Names longer than this are not compared, which keeps a suggestion cheap.
const LONGEST_NAME: usize = 64;

/// A search looks at every name, so only this many of a program's errors get one.
pub const SEARCHES: usize = 50;

/// The candidate that `name` most likely misspells, if any is near enough.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST_NAME {
        return None;
    }
    let allowed = name.len().div_ceil(3).min(name.len().saturating_sub(1)).min(3);
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(name, candidate), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, candidate)| candidate)
}

pub fn did_you_mean<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<String> {
    closest(name, candidates).map(|near| format!("did you mean `{near}`?"))
}
