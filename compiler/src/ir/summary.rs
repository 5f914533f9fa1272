//! What is known of a function without its callees. It is worked out once, and outlives the compilation.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::polls::{self, SHORT};
use super::visit::{read_before_set, size};
use super::{Function, FunctionId, Local, Site, Stmt};
use crate::Cause;

#[derive(Clone, Debug)]
pub(crate) struct Summary {
    /// In nodes.
    pub size: u64,
    pub can_fault: bool,
    /// A bound on the work outside its calls.
    pub work: u64,
    /// In the order of the body.
    pub calls: Vec<CallSite>,
    /// By site: what fails there, unless faults only pass.
    pub causes: Vec<Option<Cause>>,
    /// The locals that rely on starting as zero.
    pub zeroed: Vec<Local>,
}

#[derive(Clone, Debug)]
pub(crate) struct CallSite {
    callee: u32,
    pub site: Site,
    /// A bound on how often it is passed, up to [`SHORT`].
    pub times: u64,
}

impl Function {
    pub(super) fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let early = read_before_set(&self.body, self.locals.len(), &self.params, &self.results);
            let mut summary = Summary {
                size: size(&self.body),
                can_fault: self.frame_size > 0,
                work: polls::work(&self.body),
                calls: Vec::new(),
                causes: vec![None; self.spans.len()],
                zeroed: (0..).map(Local).zip(early).filter_map(|(local, early)| early.then_some(local)).collect(),
            };
            summary.note(&self.body, 1);
            summary
        })
    }

    /// Each call with its callee, in the order of the body.
    pub(super) fn calls(&self) -> impl Iterator<Item = (FunctionId, &CallSite)> + Clone {
        self.summary().calls.iter().map(|call| (self.callees[call.callee as usize], call))
    }

    /// All that hashing its code writes, rather than a digest of it: two different functions never share this.
    pub(super) fn fingerprint(&self) -> Arc<[u8]> {
        let make = || {
            let mut bytes = Transcript(Vec::with_capacity(4096));
            let sizes = (self.labels, self.frame_size, self.spans.len());
            (&self.params, &self.results, &self.locals, sizes, &self.body).hash(&mut bytes);
            bytes.0.into()
        };
        self.fingerprint.get_or_init(make).clone()
    }
}

impl Summary {
    fn note(&mut self, body: &[Stmt], times: u64) {
        for stmt in body {
            match stmt {
                Stmt::Call { callee, site, .. } => self.calls.push(CallSite { callee: *callee, site: *site, times }),
                Stmt::Check { cause, site, .. } => self.causes[site.0 as usize] = Some(cause.clone()),
                Stmt::Allocate { site, .. } => self.causes[site.0 as usize] = Some(Cause::StackFull),
                _ => {}
            }
            self.can_fault |= stmt.is_loop() || stmt.can_fault() && !matches!(stmt, Stmt::Call { .. });
            stmt.bodies(|body| self.note(body, times.saturating_mul(polls::rounds(stmt)).min(SHORT)));
        }
    }
}

struct Transcript(Vec<u8>);

impl Hasher for Transcript {
    fn write(&mut self, bytes: &[u8]) {
        self.0.extend_from_slice(bytes);
    }

    /// Most numbers are small, and take one byte of seven bits.
    fn write_u64(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.0.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.0.push(value as u8);
    }

    fn write_u32(&mut self, value: u32) {
        self.write_u64(value.into());
    }

    fn write_usize(&mut self, value: usize) {
        self.write_u64(value as u64);
    }

    fn finish(&self) -> u64 {
        self.0.len() as u64
    }
}
