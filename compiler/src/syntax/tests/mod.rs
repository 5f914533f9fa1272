//! A construct is mostly tested by giving the same tree as a plainer spelling of it.

mod files;
mod grammar;
mod recovery;

use super::ast::{Item, Pou};
use super::parse;
use crate::{Diagnostic, Role, Sources};

struct Parsed {
    sources: Sources,
    items: Vec<Item>,
    diagnostics: Vec<Diagnostic>,
}

fn read(name: &str, content: impl AsRef<[u8]>) -> Parsed {
    let mut sources = Sources::default();
    let file = sources.add_bytes(name, content.as_ref(), None, Role::Program);
    let (items, diagnostics) = parse(&sources, file, &[]);
    Parsed { sources, items, diagnostics }
}

impl Parsed {
    /// `line:column code` of each message.
    fn places(&self) -> Vec<String> {
        let place = |diagnostic: &Diagnostic| {
            let place = self.sources.locate(diagnostic.span);
            format!("{}:{} {}", place.line, place.column, diagnostic.code.as_str())
        };
        self.diagnostics.iter().map(place).collect()
    }

    fn rendered(&self) -> String {
        self.diagnostics.iter().map(|diagnostic| diagnostic.render(&self.sources, false) + "\n").collect()
    }

    fn first_pou(&self) -> &Pou {
        let Some(Item::Pou(pou)) = self.items.first() else { panic!("no block: {}", self.rendered()) };
        pou
    }

    #[track_caller]
    fn clean(self) -> Parsed {
        assert!(self.diagnostics.is_empty(), "{}", self.rendered());
        self
    }

    #[track_caller]
    fn tree(self) -> String {
        shape(&self.clean().items)
    }
}

/// A tree without its spans.
fn shape(tree: &impl std::fmt::Debug) -> String {
    let text = format!("{tree:?}");
    let mut parts = text.split("Span {");
    let first = parts.next().unwrap().to_owned();
    parts.fold(first, |shape, part| shape + part.split_once('}').unwrap().1)
}
