//! Calls of compiled code, direct or by the instance's class.

use super::build::{add, and, int, native, size};
use super::function::{Bound, Builder, ir_type};
use super::location::{Location, Memory, Storage};
use super::reference::StandIn;
use crate::ir::{Expr, Local, Stmt, Ty};
use crate::typed::{self, Argument, Call, PouId};
use crate::{Cause, Layout, Span, Type};

/// What is passed besides the instance and ENO.
#[derive(Default)]
struct Passed {
    arguments: Vec<Expr>,
    results: Vec<Local>,
}

impl<'m> Builder<'_, 'm> {
    pub fn call(&mut self, call: &Call) {
        let (callee, span) = (&self.unit.model.pous[call.callee.0], call.span);
        let eno = self.variable(int(1), Ty::Int);
        if let Some(function) = callee.external {
            if self.convert_numeral(call, function, eno).is_none() {
                self.call_external(call, function, eno);
            }
        } else {
            let instance = call.instance.as_ref().map(|place| (self.memory(place), place.ty));
            let (mut passed, mut stand_ins, mut in_outs) = (Passed::default(), Vec::new(), Vec::new());
            for (parameter, argument) in callee.parameters.iter().zip(&call.arguments) {
                self.pass(&callee.locals[parameter.0], argument, &mut passed, &mut stand_ins, span);
            }
            for ((position, place), (memory, ty)) in call.in_outs.iter().zip(instance.iter().cycle()) {
                let (field, slot) = (
                    &self.types().record(*ty).expect("an instance is a record").fields[*position],
                    self.field_bytes(memory, *ty, *position),
                );
                let words = self.reference(place, field.ty, slot.layout, &mut stand_ins);
                let address = self.checked(&slot, size(4 * words.len() as u64), span);
                in_outs.extend((0..).zip(words).map(|(word, value)| Stmt::Store {
                    access: native(32),
                    address: add(address.clone(), int(4 * word)),
                    value,
                }));
            }
            self.with_stand_ins(stand_ins, span, |builder| {
                builder.code.extend(in_outs);
                builder.dispatch(call, instance.map(|(memory, _)| memory), &passed, eno);
            });
        }
        let passes_values = call.arguments.iter().all(|argument| !matches!(argument, Argument::Reference(_)));
        let is_conversion = callee.external.is_some() && passes_values && callee.result.is_some();
        self.disturbances += u32::from(!is_conversion);
        if let Some(binding) = call.eno {
            self.bind_scalar(binding, Expr::Local(eno), Ty::Int);
        }
        // In classic SCL, ENO is that of the last call. A block that sets its own only ever loses it by a call.
        if let Some([_, own]) = self.flags.filter(|_| self.watches_flags()) {
            let sets_own = self.pou.is_some_and(|pou| pou.flags.writes_eno);
            self.emit(Stmt::Set(
                own,
                if sets_own { and(Expr::Local(own), Expr::Local(eno)) } else { Expr::Local(eno) },
            ));
        }
    }

    fn pass(
        &mut self,
        parameter: &'m typed::Local,
        argument: &Argument,
        passed: &mut Passed,
        stand_ins: &mut Vec<StandIn>,
        span: Span,
    ) {
        if let Argument::Reference(place) = argument {
            return passed.arguments.extend(self.reference(place, parameter.ty, parameter.layout, stand_ins));
        }
        let location = self.argument(parameter, argument, span);
        match (location.storage, argument) {
            (Storage::Register(local), Argument::Output(_)) => passed.results.push(local),
            (Storage::Register(local), _) => passed.arguments.push(Expr::Local(local)),
            (storage, _) => passed.arguments.push(self.memory_of(Location { storage, ..location }, span).address),
        }
    }

    /// The caller's own copy of an input, or its room for an output.
    pub fn argument(&mut self, parameter: &'m typed::Local, argument: &Argument, span: Span) -> Location {
        let location = match self.types().scalar(parameter.ty) {
            Some(scalar) => Location { ty: parameter.ty, storage: Storage::Register(self.local(ir_type(scalar))) },
            None => self.temporary(parameter.ty, parameter.layout, span),
        };
        match argument {
            Argument::Value(value) => {
                // An overlay can look at the characters after the string's end.
                if parameter.in_memory && matches!(self.types().get(parameter.ty), Type::String { .. }) {
                    self.initialise(&location, None, span);
                }
                self.assign(&location, value, value.span);
            }
            Argument::Default => self.initialise(&location, parameter.init.as_ref(), span),
            Argument::Output(binding) => _ = self.bindings.insert(*binding, Bound::Place(location.clone())),
            Argument::Reference(_) => {}
        }
        location
    }

    fn dispatch(&mut self, call: &Call, instance: Option<Memory>, passed: &Passed, eno: Local) {
        let (Some(selector), Some(memory), Some(place)) = (&call.dispatch, &instance, &call.instance) else {
            return self.call_directly(call.callee, instance.as_ref(), passed, eno, call.span);
        };
        let mut targets: Vec<(PouId, Vec<(i64, i64)>)> = Vec::new();
        for class in self.unit.classes(place.ty) {
            let (Some(&pou), number) = (class.members.get(selector), i64::from(class.ty.0)) else { continue };
            match targets.iter_mut().find(|(known, _)| *known == pou) {
                Some((_, numbers)) => numbers.push((number, number)),
                None => targets.push((pou, vec![(number, number)])),
            }
        }
        if matches!(targets[..], [(only, _)] if only == call.callee) {
            return self.call_directly(call.callee, Some(memory), passed, eno, call.span);
        }
        // The class number lies in the arena, so the instance may be smaller than it claims.
        let (value, claimed) = (self.class_of(memory, call.span), Memory { unchecked: true, ..memory.clone() });
        let arms = targets
            .into_iter()
            .map(|(pou, numbers)| {
                (numbers, self.block(|builder| builder.call_directly(pou, Some(&claimed), passed, eno, call.span)))
            })
            .collect();
        let cause = Cause::Program("this names no instance that has the method".into());
        let otherwise = self.block(|builder| builder.check(int(0), int(0), cause, call.span));
        self.emit(Stmt::Switch { value, arms, otherwise });
    }

    fn call_directly(&mut self, pou: PouId, instance: Option<&Memory>, passed: &Passed, eno: Local, span: Span) {
        let callee = &self.unit.model.pous[pou.0];
        let this = instance
            .zip(callee.owner)
            .map(|(memory, owner)| self.checked(memory, size(self.types().size(owner, Layout::Native)), span));
        let arguments = this.into_iter().chain(passed.arguments.iter().cloned()).collect();
        let results = passed.results.iter().copied().chain(callee.flags.reports.then_some(eno)).collect();
        let call = self.function.call(self.unit.function(pou), arguments, results, span);
        self.emit(call);
    }
}
