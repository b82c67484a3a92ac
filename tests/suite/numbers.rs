//! Exact whole numbers: against a model, and on their ways in and out of a program.

use ilo::internals::engine::Engine;
use ilo::internals::value::census;
use ilo::{Compiler, json};
use num_bigint::BigInt;
use num_integer::Integer;
use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};

use crate::engines::{ENGINES, run, verified};
use crate::support::Folder;

/// Near each size at which the way of computing changes.
fn whole(random: &mut StdRng) -> BigInt {
    let bits = [2, 26, 27, 31, 52, 53, 63, 64, 127, 128, 300][random.random_range(0..11)];
    let size: BigInt = (BigInt::from(1) << bits) + random.random_range(-3..=3i64);
    if random.random_bool(0.3) { -size } else { size }
}

#[test]
fn script_arithmetic_is_that_of_integers() {
    let mut random = StdRng::seed_from_u64(53);
    let (mut rows, mut wanted) = (Vec::new(), String::new());
    for _ in 0..600 {
        let [a, b, c] = [(); 3].map(|()| whole(&mut random));
        rows.push(format!("[{a},{b},{c}]"));
        let results = [
            &a + &b,
            &a - &b,
            &a * &b,
            a.mod_floor(&b),
            &a % &b,
            a.div_floor(&b),
            a.clone(),
            (&a * &b + &c).mod_floor(&1_000_003.into()),
            (&a * &b - &c * &c).mod_floor(&c),
            (&a * &b).mod_floor(&c),
            a.pow(3),
            &a + &b + &c,
            a.clone().max(b.clone()),
            u8::from(a < b).into(),
        ];
        wanted += &format!("[{}]\n", results.map(|it| it.to_string()).join(", "));
    }
    let program = verified(&format!(
        "@row jpar '[{}]'{{
          a,b,c=row
          d=a;d*=b;d=d%c
          print [a+b,a - b,a*b,a%b,mod(a,b),div(a,b),a*b/b,(a*b+c)%1000003,(a*b - c*c)%c,d,
            pow(a,3),sum([a,b,c]),max(a,b),(a<b{{1}}{{0}})]
        }}",
        rows.join(",")
    ));
    for engine in ENGINES {
        let printed = run(&program, engine).0;
        printed
            .lines()
            .zip(wanted.lines())
            .for_each(|(got, want)| assert_eq!(got, want, "{engine:?}"));
        assert_eq!(printed.len(), wanted.len(), "{engine:?}");
    }
}

#[test]
#[cfg(debug_assertions)]
fn a_product_on_its_way_to_a_remainder_is_not_allocated() {
    for step in [
        "x=(x*1103515245+12345)%2147483648",
        "x=(x*1664525123+xs[i%2])%4294967296",
        "x=(x*x+m*3 - x*xs[1])%m",
        "x*=1103515245;x=x%m",
    ] {
        let source = format!("x=123456789;m=1125899906842597;xs=[7,9];@i 0..3000{{{step}}};x");
        let program = verified(&source);
        for engine in [Engine::Vm, Engine::Jit] {
            let before = census::of_this_thread().made;
            let result = run(&program, engine);
            assert!(census::of_this_thread().made - before < 30, "{step}, {engine:?}");
            assert_eq!(result, run(&program, Engine::Tree));
        }
    }
}

#[test]
fn digits_survive_the_command_line_and_json_output() {
    let (folder, id) = (Folder::new(), "-18446744073709551617");
    assert_eq!(folder.prints(&["same x:n>n;x", "--", id]), id);
    let envelope = folder.prints(&["same xs:L n>L n;xs", "--json", "--", &format!("[{id},1]")]);
    assert_eq!(envelope, format!(r#"{{"schemaVersion":1,"ok":[{id},1]}}"#));
}

#[test]
fn digits_survive_a_journal() {
    let folder = Folder::new();
    let job = ["--durable", "job.db", "x=1;@i 0..200{x*=3;t=now()};x"];
    let wanted = BigInt::from(3).pow(200).to_string();
    assert_eq!(folder.prints(&job), wanted);
    assert_eq!(folder.prints(&job), wanted);
}

#[test]
fn an_embedder_exchanges_64_bits() {
    let compiler = Compiler::default().function("echo id:n>n", |args| Ok(args[0].clone())).unwrap();
    let mut program = compiler.compile("relay id:n>n;echo id").unwrap();
    for id in [json!(u64::MAX), json!(i64::MIN + 1)] {
        assert_eq!(program.call("relay", std::slice::from_ref(&id)), Ok(id));
    }
    let mut script = compiler.compile("args[0]+2").unwrap();
    assert_eq!(script.run(&[json!(1u64 << 60)]), Ok(json!((1u64 << 60) + 2)));
}
