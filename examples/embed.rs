//! A shop's pricing rule, written in ilo and called from Rust: `cargo run --example embed`.
#![allow(clippy::disallowed_macros)]

use std::time::Duration;

use ilo::{Compiler, Limits, json};

const RULE: &str = "type line{sku:t;units:n}
total order:L line>R n t
  gross=0
  @l order{each=price! l.sku;gross=+gross *each l.units}
  ~?>gross 100 *gross 0.9 gross";

fn main() -> Result<(), ilo::Error> {
    let mut rule = Compiler::default()
        .limits(Limits { runtime: Some(Duration::from_secs(1)), ..Limits::SANDBOX })
        .function("price sku:t>R n t", |args| match args[0].as_str() {
            Some("lamp") => Ok(json!(40)),
            _ => Err(format!("we do not sell {}", args[0])),
        })?
        .compile(RULE)?;
    for (sku, units) in [("lamp", 2), ("lamp", 5), ("sofa", 1)] {
        match rule.call("total", &[json!([{"sku": sku, "units": units}])]) {
            Ok(total) => println!("{units} x {sku}: {total}"),
            Err(error) => println!("{units} x {sku}: {error}"),
        }
    }
    Ok(())
}
