//! What a checkpoint of format 1 knows of the code: a hash of it, and positions in it.
//!
//! Journals on disk hold both, so neither may change for a program whose meaning has not. They leave
//! out the drops of boxed numbers, which change nothing that a program can see.

use std::fmt::Write;

use sha2::{Digest, Sha256};

use super::{Code, Detail, flag};

/// Raise this when an instruction or a primitive comes to keep something else in its registers, which
/// the fingerprint cannot see.
const CONVENTIONS: u32 = 1;

impl Code {
    /// For each pc, the number that a checkpoint has for it.
    pub fn saved_pcs(&self) -> Vec<u32> {
        let numbered = self.sites.iter().scan(0, |next, site| {
            let own = *next;
            *next += u32::from(site.is_saved());
            Some(own)
        });
        numbered.collect()
    }

    pub fn fingerprint(&self) -> String {
        let saved = self.saved_pcs();
        let mut text = format!("{CONVENTIONS} {}\n", self.globals);
        for routine in &self.routines {
            let start = saved[routine.start as usize];
            _ = writeln!(
                text,
                "{:?}",
                [start, routine.params, routine.captures, routine.registers]
            );
        }
        for (it, site) in self.instructions.iter().zip(&self.sites).filter(|it| it.1.is_saved()) {
            let builtin =
                if let Detail::Native(callable) = &site.detail { callable.name } else { "" };
            let c = it.target().map_or(it.c, |target| saved[target]);
            let handler = site.handler.map(|handler| saved[handler as usize]);
            let parts = (it.opcode, it.flags & !flag::RESPELLED, it.a, it.b, c, handler, builtin);
            _ = writeln!(text, "{parts:?} {}", it.constant);
        }
        hex::encode(Sha256::digest(text))
    }
}

impl super::Site {
    fn is_saved(&self) -> bool {
        !matches!(self.detail, Detail::DeadNumbers)
    }
}
