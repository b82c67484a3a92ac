//! Both ways of searching find what the `regex` crate does.

use ilo::internals::builtins::regex::Regex;
use ilo::internals::runtime::{Budget, Interrupt};
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

const ATOMS: [&str; 12] =
    ["a", "b", "ab", "é", ".", "[ab]", "[^a]", r"\b", "^", "(?m:$)", " ", "(?i:A)"];
const REPEATS: [&str; 8] = ["*", "+", "?", "*?", "+?", "??", "{2}", "{1,3}"];

fn pattern(random: &mut StdRng, depth: usize) -> String {
    if depth == 0 {
        return ATOMS.choose(random).unwrap().to_string();
    }
    let [a, b] = [(); 2].map(|()| pattern(random, depth - 1));
    match random.random_range(0..6) {
        0 | 1 => a + &b,
        2 => format!("(?:{a}|{b})"),
        3 => format!("({a})"),
        4 => format!("(?:{a}){}", REPEATS.choose(random).unwrap()),
        _ => a,
    }
}

#[test]
fn generated_patterns_find_the_same_matches_and_groups() {
    let mut random = StdRng::seed_from_u64(16);
    for _ in 0..300 {
        let source = pattern(&mut random, 4);
        let reference = regex::Regex::new(&source).unwrap();
        let both = [Regex::new(&source).unwrap(), Regex::new(&source).unwrap().always_stoppable()];
        for length in 0..12 {
            let text: String =
                ['a', 'b', 'é', ' ', '\n'].choose_iter(&mut random).unwrap().take(length).collect();
            let places: Vec<_> = reference.find_iter(&text).map(|found| found.range()).collect();
            let groups = reference
                .captures_iter(&text)
                .map(|it| it.iter().skip(1).map(|it| Some(it?.as_str())).collect());
            let wanted = (!places.is_empty(), places, groups.collect::<Vec<Vec<_>>>());
            for regex in &both {
                let found = Budget::new(Interrupt::default(), None, None).enter(|| {
                    let groups = regex.groups(&text).map(|it| it.iter().collect()).collect();
                    (regex.is_match(&text), regex.places(&text).collect(), groups)
                });
                assert_eq!(found, wanted, "{source:?} in {text:?}");
            }
        }
    }
}
