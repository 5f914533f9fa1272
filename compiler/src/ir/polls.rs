//! Where code lets the host in, so that the watchdog and tasks of higher priority never wait long.
//!
//! Every loop starts out with a poll, and the optimiser takes it away where it proves the loop short. Work is counted
//! in nodes, each of which takes a fraction of a nanosecond.

use super::unit::Signature;
use super::{Expr, Site, Stmt};

/// The work that may go by without a poll: some tens of microseconds.
pub(super) const SHORT: u64 = 1 << 17;

/// The work of a statement without that of its bodies. `most` bounds a length.
pub(super) fn own_work(stmt: &Stmt, call: impl Fn(u32) -> u64, most: impl Fn(&Expr) -> u64) -> u64 {
    let extra = match stmt {
        Stmt::Call { callee, .. } => call(*callee),
        Stmt::Intrinsic { pure: true, .. } => 256,
        Stmt::Intrinsic { .. } => SHORT / 8,
        Stmt::Copy { bytes, .. } | Stmt::Zero { bytes, .. } => most(bytes) / 4,
        Stmt::Text { arguments, .. } => most(&arguments[1]),
        _ => 0,
    };
    stmt.own_size() + extra.min(SHORT)
}

/// A bound on how often a statement runs its bodies, or at least [`SHORT`] if there is none.
pub(super) fn rounds(stmt: &Stmt) -> u64 {
    match stmt {
        Stmt::For { from: Expr::Int(from), to: Expr::Int(to), step, .. } => ((to - from) / step).max(0) as u64 + 1,
        Stmt::For { .. } | Stmt::Loop { .. } => SHORT,
        _ => 1,
    }
}

/// A bound on the work of `body` outside its calls, or at least [`SHORT`] if there is none.
pub(super) fn work(body: &[Stmt]) -> u64 {
    let most = |length: &Expr| if let Expr::Int(length) = length { *length as u64 } else { SHORT / 8 };
    let each = body.iter().map(|stmt| {
        let mut inner = 0;
        stmt.bodies(|body| inner = work(body).max(inner));
        own_work(stmt, |_| 0, most) + (inner + 1).saturating_mul(rounds(stmt)).min(SHORT)
    });
    each.sum()
}

/// Adds a poll to each loop, and before each call that would let too much work go by, as in a recursion.
pub(super) fn insert(body: &mut Vec<Stmt>, callees: &[Signature]) {
    Inserter { callees, called: 0 }.body(body, None);
}

struct Inserter<'a> {
    callees: &'a [Signature],
    /// The work of the calls since the last poll.
    called: u64,
}

impl Inserter<'_> {
    /// A watchdog fault names the innermost loop, if there is one.
    fn body(&mut self, body: &mut Vec<Stmt>, in_loop: Option<Site>) {
        let poll = |site| Stmt::Poll { reload: Vec::new(), site };
        let mut polls = Vec::new();
        for (index, stmt) in body.iter_mut().enumerate() {
            match stmt {
                Stmt::Loop { body, site, .. } | Stmt::For { body, site, .. } => {
                    self.body(body, Some(*site));
                    body.push(poll(*site));
                }
                Stmt::Call { callee, site, .. } => {
                    self.called += self.callees[*callee as usize].work;
                    if self.called >= SHORT {
                        self.called = 0;
                        polls.push((index, in_loop.unwrap_or(*site)));
                    }
                }
                _ => stmt.bodies_mut(|body| self.body(body, in_loop)),
            }
        }
        if !polls.is_empty() {
            let mut polls = polls.into_iter().peekable();
            for (index, stmt) in std::mem::take(body).into_iter().enumerate() {
                body.extend(polls.next_if(|(at, _)| *at == index).map(|(_, site)| poll(site)));
                body.push(stmt);
            }
        }
    }
}
