//! What editors need to know about each name.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::address::Width;
use crate::name::spelt;
use crate::typed::{Place, PlaceKind};
use crate::{Role, Span, TypeId, VariableUse};

#[derive(Debug, Default)]
pub(crate) struct Index {
    /// Each name in the user's sources, and the name in its declaration.
    pub mentions: Vec<(Span, Span)>,
    pub variables: Vec<VariableUse>,
    pub(super) enum_values: FxHashMap<TypeId, Vec<Span>>,
}

impl Checker<'_> {
    pub(super) fn mention(&mut self, used: Span, declared: Span) {
        self.usage.used.push(declared);
        if let Some(index) = self.index.as_mut().filter(|_| self.sources.file(used.file).role != Role::Library) {
            index.mentions.push((used, declared));
        }
    }

    /// Notes a value that can be shown beside the code.
    pub(super) fn note_variable(&mut self, place: &Place) {
        if self.index.is_none() || self.scope().role == Role::Library || !self.is_plain_value(place.ty) {
            return;
        }
        if let Some((path, relative)) = self.path_of(place) {
            let block = self.context.class.filter(|_| relative).map(|class| self.type_name(class));
            self.index.iter_mut().for_each(|index| {
                index.variables.push(VariableUse { span: place.span, path: path.clone(), block: block.clone() })
            });
        }
    }

    /// The path for the symbol table, and whether it starts at an instance of the present block.
    fn path_of(&self, place: &Place) -> Option<(String, bool)> {
        let below = |parent: &Place, step: String| {
            self.path_of(parent)
                .map(|(path, relative)| (format!("{path}{step}").trim_start_matches('.').to_owned(), relative))
        };
        match &place.kind {
            PlaceKind::This => Some((String::new(), true)),
            PlaceKind::Global(global) => {
                let global = &self.model.globals[global.0];
                (!global.in_block || self.context.class.is_some()).then(|| (spelt(&global.name), global.in_block))
            }
            PlaceKind::Fixed(_) => {
                let text =
                    self.sources.file(place.span.file).text.get(place.span.start as usize..place.span.end as usize)?;
                Some((text.to_owned(), false))
            }
            PlaceKind::Field(record, position) => {
                below(record, format!(".{}", spelt(&self.field(record.ty, *position).name)))
            }
            PlaceKind::Slice(whole, Width::Bit, bit) => below(whole, format!(".{bit}")),
            PlaceKind::Index(array, indices) => {
                let indices: Option<Vec<String>> =
                    indices.iter().map(|index| Some(index.as_int()?.to_string())).collect();
                below(array, format!("[{}]", indices?.join(", ")))
            }
            _ => None,
        }
    }
}
