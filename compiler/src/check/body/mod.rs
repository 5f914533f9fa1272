//! Checks statements and expressions, and writes out all that they imply.

mod absolute;
mod access;
mod arguments;
mod arithmetic;
mod assign;
mod block_call;
pub(super) mod builtin;
mod call;
mod coerce;
mod compare;
mod control;
mod convert;
mod describe;
mod expr;
mod member;
mod operand;
mod time;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::call::Target;
pub(super) use self::operand::Operand;
use super::Checker;
use super::names::ScopeId;
use crate::name::Key;
use crate::syntax::ast::{Statement, StatementKind};
use crate::typed::{Binding, Expr, LocalId, PouId, Stmt};
use crate::{Code, TypeId};

/// Where the checker stands.
#[derive(Clone, Default)]
pub(super) struct Context {
    pub scope: ScopeId,
    /// The block whose fields are in reach.
    pub class: Option<TypeId>,
    pub pou: Option<PouId>,
    /// While an enumeration is declared, the values so far.
    pub earlier_values: FxHashMap<Key, Expr>,
    /// Temporaries that nothing has written or read yet.
    pub unwritten: FxHashSet<LocalId>,
    /// The expression has to be constant, so parts of constants are looked up.
    pub needs_constant: bool,
    pub loops: u32,
    /// The labels in reach, each with its run of statements.
    pub labels: FxHashMap<Key, (Binding, usize)>,
    pub writes: Vec<access::Write>,
}

impl Context {
    pub fn of(scope: ScopeId) -> Context {
        Context { scope, ..Context::default() }
    }
}

/// Stands for the expected type where none is expected.
const NO_HINT: TypeId = TypeId::VOID;

impl Checker<'_> {
    pub(super) fn check_body(&mut self, pou: PouId) {
        let (Ok(()), Some(source)) = (self.signature(pou), self.pous[pou.0].source) else { return };
        let context =
            Context { class: self.model.pous[pou.0].owner, pou: Some(pou), ..Context::of(self.pous[pou.0].scope) };
        if context.class.is_some_and(|class| self.complete(class, source.name.span).is_err()) {
            return;
        }
        if self.skip_body(pou).is_some() {
            return;
        }
        let mark = self.mark();
        self.model.pous[pou.0].body = self.within(context, |checker| {
            let mut body = checker.declare_locals(pou, source);
            body.extend(checker.statements(&source.body));
            body
        });
        mark.into_iter().for_each(|mark| self.survey_body(pou, source, mark));
    }

    fn statements(&mut self, statements: &[Statement]) -> Vec<Stmt> {
        let labels: Vec<_> = statements
            .iter()
            .filter_map(|statement| if let StatementKind::Label(name) = &statement.kind { Some(name) } else { None })
            .collect();
        let Some(first) = labels.first() else { return self.plain_statements(statements) };
        let binding = self.new_binding();
        for (position, label) in labels.iter().enumerate() {
            if self.context.labels.insert(Key::new(&label.text), (binding, position + 1)).is_some() {
                self.report(Code::Duplicate, label.span, format!("the label `{}` is set twice", label.text));
            }
        }
        let runs = statements.split(|statement| matches!(statement.kind, StatementKind::Label(_)));
        let runs = runs.map(|run| self.plain_statements(run)).collect();
        self.context.labels.retain(|_, (owner, _)| *owner != binding);
        vec![Stmt::Labelled { binding, runs, span: first.span }]
    }

    fn plain_statements(&mut self, statements: &[Statement]) -> Vec<Stmt> {
        statements.iter().filter_map(|statement| self.statement(statement).ok()).map(Stmt::Source).collect()
    }
}
