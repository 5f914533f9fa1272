//! What is kept from one compilation of a project to the next.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use crate::codegen::Objects;
use crate::compile::drop_later;
use crate::reuse::History;

/// Holds the results of the last compilation that used it, so that the next checks and compiles only the blocks that
/// an edit can have changed. Clones share their contents.
#[derive(Clone, Default)]
pub struct CodeCache(Arc<Mutex<Contents>>);

#[derive(Default)]
pub(crate) struct Contents {
    pub history: Option<History>,
    pub objects: Objects,
}

impl CodeCache {
    /// No lock is held while compiling, so a compilation that starts meanwhile finds the cache empty.
    pub(crate) fn swap(&self, contents: Contents) -> Contents {
        std::mem::replace(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner), contents)
    }
}

impl Drop for Contents {
    fn drop(&mut self) {
        self.history.take().into_iter().for_each(drop_later);
    }
}

impl fmt::Debug for CodeCache {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("CodeCache")
    }
}
