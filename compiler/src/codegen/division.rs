//! Integer division, which is slow unless what is known of its operands is put to use.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::function::Translator;
use crate::ir::{BinaryOp, IntKind, Range};

impl Translator<'_, '_> {
    pub fn divide(&mut self, op: BinaryOp, (a, dividends): (Value, Range), (b, divisors): (Value, Range)) -> Value {
        let signed = matches!(op, BinaryOp::Div | BinaryOp::Rem);
        if let Some(divisor @ 2..=0x7FFF_FFFF) = divisors.constant()
            && dividends.is_in(Range::new(if signed { i32::MIN.into() } else { 0 }, i32::MAX.into()))
            && (dividends.low < 0 || divisor.count_ones() > 1)
        {
            let quotient = self.narrow_quotient(a, dividends.low < 0, divisor);
            if matches!(op, BinaryOp::Div | BinaryOp::DivUnsigned) {
                return quotient;
            }
            let whole = self.builder.ins().imul_imm_s(quotient, divisor);
            return self.builder.ins().isub(a, whole);
        }
        // The processor traps on the smallest value divided by -1.
        let overflows =
            |smallest| op == BinaryOp::Div && dividends.low <= smallest && Range::exactly(-1).is_in(divisors);
        if overflows(i64::MIN) {
            let negates = self.builder.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let (one, negated) = (self.int(1), self.builder.ins().ineg(a));
            let divisor = self.builder.ins().select(negates, one, b);
            let quotient = self.builder.ins().sdiv(a, divisor);
            return self.builder.ins().select(negates, negated, quotient);
        }
        // Cranelift multiplies for a constant divisor. Otherwise 32 bits are much faster on many processors.
        let mut kind = IntKind { bits: 32, signed };
        if divisors.constant().is_some()
            || !dividends.hull(divisors).is_in(Range::of(kind))
            || overflows(i32::MIN.into())
        {
            kind.bits = 64;
        }
        let [a, b] = [a, b].map(|value| if kind.bits == 32 { self.builder.ins().ireduce(I32, value) } else { value });
        let ins = self.builder.ins();
        let result = match op {
            BinaryOp::Div => ins.sdiv(a, b),
            BinaryOp::Rem => ins.srem(a, b),
            BinaryOp::DivUnsigned => ins.udiv(a, b),
            _ => ins.urem(a, b),
        };
        self.extend(kind, result)
    }

    /// For a dividend of 32 signed bits, whose product with the divisor's reciprocal fits one register. The method is
    /// Granlund and Montgomery's.
    fn narrow_quotient(&mut self, dividend: Value, may_be_negative: bool, divisor: i64) -> Value {
        let bits = i64::from((divisor - 1).ilog2()) + 1;
        if divisor.count_ones() == 1 {
            // The upper bits of a negative dividend are what makes the shift round toward zero.
            let bias = self.builder.ins().ushr_imm_u(dividend, 64 - bits);
            let biased = self.builder.ins().iadd(dividend, bias);
            return self.builder.ins().sshr_imm_u(biased, bits);
        }
        let product = self.builder.ins().imul_imm_s(dividend, (1 << (31 + bits)) / divisor + 1);
        let floor = self.builder.ins().sshr_imm_u(product, 31 + bits);
        if !may_be_negative {
            return floor;
        }
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        self.builder.ins().isub(floor, sign)
    }
}
