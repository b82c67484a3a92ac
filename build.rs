//! Links the `ilo` binary at a fixed address on Linux.
//!
//! A position-independent one must patch every pointer in its tables (Unicode, TLS, the builtins)
//! before `main`, which takes longer than running a small program does. The heap, the stack and the
//! shared libraries are still placed at random. `ILO_PIE=1` at build time keeps the default.
//!
//! An optimised one also has its start-up code in one place, as `startup.ld` lists it.
#![allow(clippy::disallowed_methods, clippy::disallowed_macros)]

use std::env;

fn main() {
    println!("cargo::rerun-if-env-changed=ILO_PIE");
    let target = |key: &str| env::var(format!("CARGO_CFG_TARGET_{key}")).unwrap_or_default();
    let is_dynamic_glibc = target("OS") == "linux"
        && target("ENV") == "gnu"
        && !target("FEATURE").contains("crt-static");
    if is_dynamic_glibc && env::var_os("ILO_PIE").is_none() {
        println!("cargo::rustc-link-arg-bins=-no-pie");
        // With the unwinder linked in, there is one shared library fewer to load.
        println!("cargo::rustc-link-arg-bins=-Wl,--whole-archive,-lgcc_eh,--no-whole-archive");
        if env::var("PROFILE").is_ok_and(|profile| profile == "release") && has_usual_linker() {
            println!("cargo::rerun-if-changed=startup.ld");
            let folder = env::var("CARGO_MANIFEST_DIR").unwrap_or_default();
            println!("cargo::rustc-link-arg-bins=-T{folder}/startup.ld");
        }
    }
}

/// Others, such as mold and gold, cannot read the script.
fn has_usual_linker() -> bool {
    let flags = env::var("CARGO_ENCODED_RUSTFLAGS").unwrap_or_default();
    env::var_os("RUSTC_LINKER").is_none() && !flags.contains("link")
}
