//! Everyday ways to build or shrink a value copy no more of it than they must, and no name sees a change.

use ilo::internals::engine::Engine;
use ilo::internals::formats::packed::{pack, unpack};
use ilo::internals::value::{Copier, Map, Value, census};
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::engines::{optimised, run, verified};
use crate::support::{Folder, finish};

const TURNS: usize = 2000;

/// Copying at each turn would make a thousand parts a turn.
const PARTS_A_TURN: usize = 150;

/// The script gives `n`.
#[track_caller]
fn is_linear(script: &str, is_optimised: bool) {
    let source = format!("n={TURNS};{script}");
    let program = if is_optimised { optimised(&source) } else { verified(&source) };
    for engine in [Engine::Vm, Engine::Jit] {
        let before = census::of_this_thread().parts;
        assert_eq!(run(&program, engine).1, Ok(TURNS.to_string()), "{script}");
        let parts = census::of_this_thread().parts - before;
        assert!(parts < TURNS * PARTS_A_TURN, "{script} made {parts} parts on {engine:?}");
    }
}

#[test]
fn a_list_grows_at_either_end_whoever_else_holds_it() {
    [
        "st={items:[]};add={x>st.items=st.items+[x]};@i 0..n{add i};len st.items",
        "st={items:[]};add={x>st.items=st.items+[{id:x,tags:[x]}];st.items[0]=x};@i 0..n{add i};len st.items",
        r#"m={};add={k x>m[k]=(m[k]??[])+[x]};@i 0..n{add "a" i};len m["a"]"#,
        "xs=[];@i 0..n{xs=[i]+xs};len xs",
        "xs=[];@i 0..n/2{xs=[i]+xs+[i]};len xs",
        "down={k>k<1{[]}{[k]+down(k-1)}};len down(n)",
        "st={q:range 0 n};turn={x=st.q[0];st.q=st.q[1:];st.q+=x};@i 0..n{turn()};len st.q",
        "xs=range 0 n;@i 0..n{rest=xs[1:];xs=rest+[xs[0]]};len xs",
        "r=fold{acc x>[acc[0]+[x],acc[1]+[x]]}(range 0 n)[[],[]];len r[0]",
        "r=fold{acc x>{xs:acc.xs+[x],seen:len acc.xs}}(range 0 n){xs:[],seen:0};len r.xs",
        "xs=[];past=[];@i 0..n{past+=xs;xs+=i};len past",
    ]
    .iter()
    .for_each(|script| is_linear(script, false));
}

#[test]
fn so_does_a_text() {
    [
        r#"s="";@i 0..n{s=fmt "{}{}" s "sixteen letters."};(len s)/16"#,
        r#"s="";@i 0..n{s="sixteen letters."+s};(len s)/16"#,
        r#"s="";@i 0..n{s="(((( é (({s}))))))))"};(len s)/17"#,
        r#"st={s:""};add={st.s=st.s+_};@i 0..n{add "sixteen letters."};(len st.s)/16"#,
    ]
    .iter()
    .for_each(|script| is_linear(script, false));
}

#[test]
fn a_map_is_not_copied_or_listed_to_change_or_ask_of_one_entry() {
    is_linear(
        r#"m=jpar jdmp tomap map{["k{_}",_]}range 0 n;@i 0..n{m=mdel m "k{i}"};n-len m"#,
        false,
    );
    [
        "m={};t=0;@i 0..n{m[i]=1;t=min(len keys m,len vals m)};t",
        "m={};@i 0..n{!has(keys m,i){m[i]=1}};len m",
        "st={m:{}};add={st.m=mset st.m _ 1};@i 0..n{add i};len st.m",
        "st={m:freq range 0 n};cut={st.m=mdel st.m _};@i 0..n{cut i};n-len st.m",
        "st={xs:range 0 n};mark={st.xs=lst st.xs _ 1};@i 0..n{mark i};sum st.xs",
        "put={m k>m[k]=1;m};st={m:{}};add={st.m=put(st.m,_)};@i 0..n{add i};len st.m",
        "put={m k>m[k]=1;m};st={a:{m:{}}};@i 0..n{st.a.m=put(st.a.m,i)};len st.a.m",
        "g={};add={k v>s=g[k]??{};s[v]=1;g[k]=s};@i 0..n{add(0,i)};len g[0]",
        "st={h:[]};add={st.h=heappush st.h _};@i 0..n{add(n-i)};len st.h",
        "m={};@i 0..n{more={};more[i]=1;m=merge m more};len m",
        "r=fold{acc x>[mset(acc[0],x,1),acc[1]+1]}(range 0 n)[{},0];len r[0]",
    ]
    .iter()
    .for_each(|script| is_linear(script, true));
}

#[test]
fn an_update_that_fails_leaves_its_place_as_it_was() {
    let source = "st={xs:[1,2]};mark={st.xs=lst st.xs _ 7};mark 0;(mark 5)??0;st.xs";
    assert_eq!(run(&optimised(source), Engine::Vm).1.as_deref(), Ok("[7, 2]"));
}

#[test]
fn a_place_that_waits_for_its_new_value_is_never_seen_empty() {
    let state = "st={m:[1]};put={m k>m[0]=[1,1,0.5][k]*1;m};";
    for (rest, wanted) in [
        ("add={st.m=put(st.m,_)};add(2);add(9)??0;st.m", "[0.5]"),
        ("add={st.m=put(st.m,_)};via=[add];f=via[0];f(2);f(9)??0;st.m", "[0.5]"),
        ("peek={m k>m[0]=len st.m;m};add={st.m=peek(st.m,_)};add(2);st.m", "[1]"),
        ("add={k>s=st.m;s[0]=k;k>2{ret 0};st.m=s};add(2);add(3);st.m", "[2]"),
        ("add={k>s=st[k];s[0]=7;k=\"n\";st[k]=s};add(\"m\");st", "{m: [1], n: [7]}"),
    ] {
        assert_eq!(
            run(&optimised(&format!("{state}{rest}")), Engine::Vm).1.as_deref(),
            Ok(wanted),
            "{rest}"
        );
    }
}

/// `run` fails if a value is left, as one in a cycle would be.
#[test]
fn a_list_that_is_added_to_itself_is_freed() {
    for item in ["xs", "{old:xs}", "xs[1:]", "[ys]"] {
        let source = format!("xs=range 0 70;ys=xs;@i 0..40{{ys=ys+[xs];xs=xs+[{item}]}};len xs");
        assert_eq!(run(&verified(&source), Engine::Vm).1.as_deref(), Ok("110"));
    }
}

#[test]
fn what_versions_of_a_list_share_is_copied_and_stored_once() {
    let (mut list, mut versions) = (Value::from_iter([0.0; 70]), Vec::new());
    for number in 0..100 {
        list.extend_list(&[format!("{number:1000}").into()]).unwrap();
        versions.push(list.clone());
    }
    let (versions, before) = (Value::from(versions), census::of_this_thread().parts);
    assert_eq!(Copier::default().copy(&versions), versions);
    assert!(census::of_this_thread().parts - before < 250_000);
    let packed = pack(&versions).unwrap();
    assert!(packed.len() < 250_000, "{}", packed.len());
    assert_eq!(unpack(&packed), Some(versions));
}

/// Makes new versions from old ones at random, and checks that each keeps its content.
fn versions_last<M: Clone + PartialEq + std::fmt::Debug>(
    first: (Value, M),
    mut change: impl FnMut(&mut StdRng, &mut Value, &mut M),
    read: impl Fn(&Value) -> M,
) {
    let (mut random, mut versions) = (StdRng::seed_from_u64(5), vec![first]);
    for _ in 0..3000 {
        let at = random.random_range(0..versions.len() + 3).min(versions.len() - 1);
        let is_moved = versions.len() > 5 || random.random_bool(0.4);
        let (mut value, mut model) =
            if is_moved { versions.remove(at) } else { versions[at].clone() };
        change(&mut random, &mut value, &mut model);
        versions.push((value, model));
        versions.iter().for_each(|(value, model)| assert_eq!(&read(value), model));
        if versions.len() > 1 && random.random_bool(0.4) {
            versions.remove(random.random_range(0..versions.len()));
        }
    }
}

#[test]
fn every_version_of_a_list_keeps_its_items() {
    let change = |random: &mut StdRng, list: &mut Value, model: &mut Vec<String>| {
        let item = format!("item {}", random.random::<u32>());
        let mut one = Value::from_iter([item.as_str()]);
        match random.random_range(0..8) {
            _ if model.len() > 100 => {
                let range = random.random_range(0..9)..model.len() - random.random_range(0..3);
                (*list, *model) = (list.take().sublist(range.clone()), model[range].to_vec());
            }
            0 => {
                list.list_mut().unwrap().items_mut()[9] = item.as_str().into();
                model[9] = item;
            }
            1..4 => {
                one.join_list(list).unwrap();
                *list = one;
                model.insert(0, item);
            }
            _ => {
                list.join_list(&one).unwrap();
                model.push(item);
            }
        }
    };
    let read = |list: &Value| list.as_list().unwrap().iter().map(Value::to_string).collect();
    versions_last((Value::from_iter(["x"; 70]), vec!["x".to_owned(); 70]), change, read);
}

#[test]
fn every_version_of_a_text_keeps_its_characters() {
    let change = |random: &mut StdRng, text: &mut Value, (model, count): &mut (String, usize)| {
        let more = ["a", "plain words", "é🐙", ""][random.random_range(0..4)];
        match random.random_range(0..5) {
            _ if *count > 1500 => {
                let range = random.random_range(0..99)..*count - random.random_range(0..2);
                *model = model.chars().take(range.end).skip(range.start).collect();
                *text = text.subtext(range);
            }
            0 => {
                (*text, *model) =
                    (text.take().surrounded(more, "!").unwrap(), format!("{more}{model}!"))
            }
            1 => {
                let back = std::mem::replace(text, more.into());
                text.join_text(&back).unwrap();
                model.insert_str(0, more);
            }
            _ => {
                text.push_text(more).unwrap();
                model.push_str(more);
            }
        }
        *count = model.chars().count();
    };
    let first = "x".repeat(1100);
    let read = |text: &Value| (text.to_string(), text.char_count());
    versions_last((first.as_str().into(), (first, 1100)), change, read);
}

#[test]
fn every_version_of_a_record_keeps_its_fields() {
    let change = |random: &mut StdRng, record: &mut Value, model: &mut Vec<(String, String)>| {
        let name = random.random_range(0..40).to_string();
        if model.iter().any(|field| field.0 == name) {
            record.remove_field(&name.as_str().into());
            model.retain(|field| field.0 != name);
        } else {
            *record.field_entry(&name.as_str().into()).unwrap() = name.as_str().into();
            model.push((name.clone(), name));
        }
    };
    let read = |record: &Value| {
        let record = record.as_record().unwrap();
        let field = |name: &Value| (name.to_string(), record.get(name).unwrap().to_string());
        record.shape.names().iter().map(field).collect()
    };
    let empty = ilo::internals::formats::json::parse("{}").unwrap();
    versions_last((empty, Vec::new()), change, read);
}

#[test]
fn a_map_finds_its_keys_after_any_run_of_changes() {
    let (mut map, mut model) = (Map::default(), std::collections::BTreeMap::new());
    let mut random = StdRng::seed_from_u64(3);
    for step in 0..20_000usize {
        let number = random.random_range(0..600usize);
        let key =
            [number.into(), format!("k{number}").into(), Value::from(number as f64 / 7.0 + 0.01)];
        let key: &Value = &key[number % 3];
        if random.random_bool(if step / 4000 % 2 == 0 { 0.3 } else { 0.9 }) {
            map.remove(key);
            model.remove(&number);
        } else {
            assert_eq!(map.get(key).map(Value::as_float), model.insert(number, step as f64));
            map.insert(key.clone(), step.into());
        }
        assert_eq!(map.len(), model.len());
    }
}

#[test]
fn a_prompt_reads_a_long_entry_once_and_only_the_variables_that_it_names() {
    let entry = format!("len [\n{}]\n", "[1000,{a:1}],\n".repeat(8000));
    let variables: String = (1..=1500).map(|number| format!("v{number}={number}\n")).collect();
    let ran = finish(
        &mut Folder::new().command(&["repl", "--text"]),
        &format!("{entry}{variables}v7+v1500\nw1500"),
    );
    assert_eq!(ran.out, "8000\n1507\n");
    assert!(ran.err.contains("`v1500`"), "{}", ran.err);
}
