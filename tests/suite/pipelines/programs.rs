//! Seeded pipelines over the files of `tables`, from a grammar in which `<name>` is a rule.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

fn rule(name: &str) -> &'static [&'static str] {
    match name {
        "program" => &[
            "<total>(<rows>)",
            "<total>(<rows>)",
            "print \"start\";(<total>(<rows>))??\"none\"",
            "rs=<source>;least=3;xs=filter{_.qty>least}rs;print(<total>(xs))",
            "rs=<rows>;print(<total>(rs));<total>(rs)",
            "rs=<rows>;print(rs{1}{0});print(len rs);<total>(rs)",
            "rs=<rows>;print(<total>(rs));least=len rs;rs=filter{_.qty>least%9}rs;<total>(rs)",
            "s=sort{<key>}(<rows>);map{<any>}(take 4 s)",
            "@k,g group{<label>}(<rows>){print k;print(<total>(g));print(<total>(<stage>(g)))}",
            "least=4;@k,g group{<label>}(<rows>){print \"{k} {len g} {count{_.qty>least}g}\"}",
            "least=4;@k,g group{<label>}(<rows>){least+=1;print(count{_.qty>least}g)}",
            "@k,g group{<label>}(<rows>){print(count{(<label>)==k}g);print g[0].id}",
            "mapvals{<total>(_)}(group{<label>}(<rows>))",
            "m=group{_.city}(<rows>);g=m[\"Lima\"]??[];print(len m);print(<total>(g));len(m[\"x\"]??[])",
            "map{k g>[k,<total>(g)]}(sort{k g>0-len g}(group{<label>}(<rows>)))",
            "m={};n=0;@r (<rows>){m[r.city]+=r.qty;n+=1;r.qty>8{cnt};last=r.id};[m,n,last??0]",
            "xs=[];(path{@r (<rows>){xs+=r.qty*2}})??0;len xs",
            "@r (<rows>){r.id%50==7{print(r.city);print(r[\"late\"])};r.id>300{brk}}",
            "f={r>r.qty*2};n=0;print(sum{f _}(<rows>));sum{n+=1;n}(<source>);n",
            "by=keyby{_.id}(<rows>);print(has by 3);(by[3].city)??\"nobody\"",
            "freq(map{<piece>}(lines path))",
            "len(unique(flatmap{words _}(filter{has _ \"a\"}(lines path))))",
        ],
        "source" => &["rows path", "rows path", "load path"],
        "rows" => &[
            "<source>",
            "<source>",
            "<source>",
            "<stage>(<rows>)",
            "<stage>(<rows>)",
            "(<source>)[<skipped>:]",
        ],
        "skipped" => &["0", "1", "256", "300", "9999"],
        "stage" => &[
            "filter{<test>}",
            "filter{<test>}",
            "filter{<test>}",
            "flatmap{(<test>){[_,_]}{[]}}",
            "map{_ with extra:1}",
            "drop 2 ",
            "uniqby{<label>}",
        ],
        "total" => &[
            "len",
            "sum{<number>}",
            "sum{<number>}",
            "avg{<number>}",
            "count{<test>}",
            "any{<test>}",
            "all{<test>}",
            "find{<test>}",
            "max{<key>}",
            "min{<key>}",
            "sumby{[<label>,<number>]}",
            "sumby{[<label>,_.qty>4,[1,<number>]]}",
            "map{<any>}",
            "<of-values>(map{<number>}(@))",
            "<of-values>(map{<label>}(@))",
            "map{_.id}(take <count> (<sort>{<key>}(@)))",
            "map{<any>}((<sort>{<key>}(@))[:<count>])",
            "map{_.id}(<sort>{<key>}(@))",
            "take <count> (<sort>(map{<any>}(@)))",
            "take <count> (@)",
            "(max{<number>}(@)).city",
            "fold{a r>a*0.5+r.qty}(@) 0",
        ],
        "of-values" => &["sum", "max", "min", "freq", "unique", "median", "avg"],
        "sort" => &["sort", "rsort"],
        "count" => &["0", "1", "3", "3", "10", "40", "(0-2)"],
        "number" => &["_.qty", "_.price", "_.qty*_.price", "_.id", "_.late??1", "_.user.age??2"],
        "label" => &[
            "_.city",
            "_.city",
            "_.qty",
            "_.id%3==0",
            "[_.city,_.note]",
            "[_.city,_.qty][:_.id%3]",
            "_.?late??\"\"",
        ],
        "key" => &[
            "<number>",
            "<label>",
            "[0-_.qty,_.city]",
            "[_.city,<number>]",
            "[_.note,_.qty>4,_.price]",
            "[<number>]",
        ],
        "any" => {
            &["<number>", "<label>", "\"{_.id} {_.note}\"", "_[\"late\"]", "_.?user", "_", "_.nope"]
        }
        "test" => {
            &["_.qty>4", "_.note==\"gift\"", "_.price<50&_.city!=\"Oslo\"", "_.?late", "_.id<250"]
        }
        "piece" => {
            &["words(_)[0]??\"\"", "words(_)[-1]", "split(_,\",\")[1]??0", "split(_,\"a,\")[0]"]
        }
        _ => panic!("there is no rule {name}"),
    }
}

/// A program that reads the file which the variable `path` names.
pub fn pipeline(random: &mut StdRng) -> String {
    expand("<program>", random)
}

/// A rule's `@` takes the place of the parentheses after it, and what they hold.
fn expand(text: &str, random: &mut StdRng) -> String {
    let is_name = |name: &str| name.bytes().all(|byte| byte.is_ascii_lowercase() || byte == b'-');
    let found = text.match_indices('<').find_map(|(start, _)| {
        let (name, rest) = text[start + 1..].split_once('>')?;
        is_name(name).then_some((&text[..start], name, rest))
    });
    let Some((before, name, rest)) = found else { return text.to_owned() };
    let choice = rule(name).choose(random).unwrap();
    let after = match choice.split_once("(@)") {
        Some((head, tail)) => {
            let (operand, rest) = rest.split_at(closing(rest) + 1);
            format!("{head}{operand}{tail}{rest}")
        }
        None => format!("{choice}{rest}"),
    };
    before.to_owned() + &expand(&after, random)
}

fn closing(text: &str) -> usize {
    let mut depth = 0;
    let is_last = |byte| {
        depth += i32::from(byte == b'(') - i32::from(byte == b')');
        depth == 0
    };
    text.bytes().position(is_last).unwrap()
}
