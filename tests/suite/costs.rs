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

#[test]
fn a_value_that_nothing_else_will_read_is_updated_in_place() {
    let functions = [
        "xs=range 0 3e5;@i 0..3e5{xs=lst (lst xs i (at xs 0)) 0 (at xs i)};len xs",
        "m=mmap;@i 0..3e5{xs=mget-or m 1 [];m=mset m 1 (+=xs i)};len (mget!! m 1)",
        "g=[[]];@i 0..3e5{g=lst g 0 (+=(at g 0) i)};len g.0",
        "len (fld (a:L n x:n>L n;+=a x) (range 0 3e5) [])",
    ];
    functions.iter().for_each(|body| gives(&format!("main>n;{body}"), "300000"));
    gives("xs=[];size={len xs};add={a x>a+[x]};@i 0..3e5{xs=add(xs,i)};size 0", "300000");
    gives(r#"s="";size={len s};@i 0..1e6{s=s+"abcdefg"+","};size 0"#, "8000000");
    gives("r={xs:[]};@i 0..3e5{r.xs=r.xs+[i]};len r.xs", "300000");
}
