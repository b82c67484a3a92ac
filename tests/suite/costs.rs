//! Work that must take time in proportion to its size. Were any of it quadratic, it would run for
//! many minutes and fail as a hang.

use crate::support::Folder;

#[track_caller]
fn gives(script: &str, value: &str) {
    assert_eq!(Folder::new().prints(&[script]), value, "{script}");
}

#[test]
fn long_text_is_indexed_in_constant_time() {
    let text = r#"s="aé🐙"*400000;n=0;"#;
    for part in ["at s i", "s[i]", "slc s i(i+1)", "at(chars s)i", "hd drop i s"] {
        gives(&format!("{text}@i 0..len s by 20{{{part}==\"é\"{{n+=1}}}};n"), "20000");
    }
}

#[test]
fn the_rest_of_a_long_list_or_text_is_not_copied() {
    let skip = "skip xs:_ n:n>_;=n 0 xs;skip (drop 1 (tl xs)) -n 1\n";
    gives(&format!("{skip}xs=zeros 3e6;len(skip xs 50000)+len xs"), "5900000");
    gives(&format!("{skip}s=\"é\"*9e6;len(skip s 50000)+len s"), "17900000");
}

#[test]
fn duplicates_sets_and_groups_hash() {
    let lists = "xs=range 0 100000;ys=range 50000 150000;";
    let lengths =
        "len unique(xs+ys),len setinter xs ys,len without xs ys,len group{_}xs,len runs xs";
    gives(&format!("{lists}join[{lengths}]\" \""), "150000 50000 50000 100000 100000");
}

#[test]
fn a_pattern_is_compiled_once() {
    gives(r#"sum{len rgx '\w{20}|x' "x{_}"}range 0 30000"#, "30000");
}
