//! What builtins keep from one call to the next.

use std::sync::Arc;

use crate::host::Host;

pub struct Context {
    pub host: Arc<dyn Host>,
}

impl Context {
    pub fn new(host: Arc<dyn Host>) -> Self {
        Context { host }
    }
}
