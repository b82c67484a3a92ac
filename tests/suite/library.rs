//! The everyday library, held against slower ways to the same answers. Its cases are in
//! `tests/cases/builtins/everyday.toml`.

use crate::support::Folder;

#[track_caller]
fn holds(script: &str) {
    assert_eq!(Folder::new().prints(&[&format!("seed 14;{script};\"ok\"")]), "ok");
}

#[test]
fn rounding_agrees_with_arithmetic_in_whole_cents() {
    holds(
        "@i 0..3000{mils=rnd 1 99999;pct=rnd 0 100;exact=div(mils*pct+500,1000)
         assert round(mils/1000*pct/100,2)==exact/100 \"{mils} {pct}\"}",
    );
}

#[test]
fn workdays_agree_with_a_walk_through_the_calendar() {
    holds(
        "days=map{_*86400}range 0 40;works={num dtfmt _ \"%u\"<6}
         @a days[:8]{@n,b enumerate(filter{_>a&works _}days,1){
           assert dtadd(a,n,\"workday\")==b
           assert dtdiff(a,b,\"workday\")==count{_>=a&_<b&works _}days
           works a{assert dtadd(b,-n,\"workday\")==a}}}",
    );
}

#[test]
fn digits_and_factors_give_their_number_back() {
    holds(
        "@i 0..300{n=rnd 1 1000000;b=rnd 2 36
         assert int(tobase n b,b)==n&int(digits(n,b),b)==n
         assert prod factors n==n&all isprime factors n}",
    );
}

#[test]
fn a_dependency_order_puts_each_node_after_all_that_it_reaches() {
    holds(
        "names=shuffle range 0 40;g={};@i,n enumerate names{g[n]=take 2 shuffle names[:i]}
         order=toposort g;assert len order==40
         @n order{assert all{index order _<=index order n}keys bfs g n}",
    );
}
