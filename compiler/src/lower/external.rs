//! Calls of the library's intrinsics, with the slots that [`Call`](crate::Call) describes.

use super::build::{add, int, is_set, mul, native, or, shl, wrap};
use super::function::Builder;
use super::location::{Memory, Storage};
use super::number::cast;
use crate::ir::{Expr, Local, Stmt, Ty};
use crate::typed::{Argument, Call};
use crate::{Elementary, IntrinsicFn, Layout, Span, Type, TypeId};

fn text_slot(address: Expr, bytes: Expr) -> Expr {
    or(address, shl(bytes, int(32)))
}

impl Builder<'_, '_> {
    pub fn call_external(&mut self, call: &Call, function: IntrinsicFn, eno: Local) {
        let (callee, span) = (&self.unit.model.pous[call.callee.0], call.span);
        let (mut slots, mut results, mut outputs, mut stand_ins) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (parameter, argument) in
            callee.parameters.iter().map(|parameter| &callee.locals[parameter.0]).zip(&call.arguments)
        {
            let (ty, is_string) = (parameter.ty, matches!(self.types().get(parameter.ty), Type::String { .. }));
            let slot = match argument {
                Argument::Value(value) if is_string => {
                    let text = self.text(value);
                    text_slot(text.address, mul(text.length, int(self.unit_size(ty))))
                }
                Argument::Reference(place) => match &self.reference(place, ty, Layout::Native, &mut stand_ins)[..] {
                    [address, capacity] if is_string => {
                        let string = Memory {
                            extent: vec![capacity.clone()],
                            unchecked: stand_ins.is_empty(),
                            ..Memory::at(address.clone(), Layout::Native)
                        };
                        self.text_buffer(&string, ty, span)
                    }
                    words => words[0].clone(),
                },
                _ => {
                    let (location, is_output) =
                        (self.argument(parameter, argument, span), matches!(argument, Argument::Output(_)));
                    match (&location.storage, self.types().scalar(ty)) {
                        (Storage::Register(output), Some(scalar)) if is_output => {
                            let raw = self.local(if scalar.is_real() { Ty::F64 } else { Ty::Int });
                            results.push((slots.len(), raw));
                            outputs.push(Stmt::Set(*output, from_slot(Expr::Local(raw), scalar)));
                            int(0)
                        }
                        (Storage::Register(input), Some(scalar)) => {
                            cast(Expr::Local(*input), scalar, if scalar.is_real() { Elementary::Lreal } else { scalar })
                        }
                        (Storage::Memory(string), _) if is_string && is_output => {
                            self.emit(Stmt::Store {
                                access: native(8 * self.unit_size(ty)),
                                address: string.address.clone(),
                                value: int(0),
                            });
                            self.text_buffer(string, ty, span)
                        }
                        (Storage::Memory(string), _) if is_string => {
                            let text = self.read_text(string, ty, span);
                            text_slot(text.address, mul(text.length, int(self.unit_size(ty))))
                        }
                        _ => {
                            if is_output {
                                self.initialise(&location, None, span);
                            }
                            self.memory_of(location, span).address
                        }
                    }
                }
            };
            slots.push(slot);
        }
        slots.extend(callee.result.is_none().then_some(int(0)));
        results.push((slots.len(), eno));
        slots.push(int(1));
        self.with_stand_ins(stand_ins, span, |builder| {
            let site = builder.function.site(span);
            builder.emit(Stmt::Intrinsic { function, pure: callee.pure, slots, results, site });
        });
        self.code.extend(outputs);
    }

    /// The slot of a string that the intrinsic may fill to its capacity.
    fn text_buffer(&mut self, string: &Memory, ty: TypeId, span: Span) -> Expr {
        let (address, unit) = (self.checked(string, self.string_size(string, ty), span), self.unit_size(ty));
        let bytes = mul(self.capacity(string, ty), int(unit));
        self.emit(Stmt::Store {
            access: native(8 * unit),
            address: add(address.clone(), bytes.clone()),
            value: int(0),
        });
        text_slot(address, bytes)
    }
}

fn from_slot(raw: Expr, scalar: Elementary) -> Expr {
    match scalar {
        Elementary::Bool => is_set(raw),
        _ if scalar.is_real() => cast(raw, Elementary::Lreal, scalar),
        _ => wrap(scalar.int_kind(), raw),
    }
}
