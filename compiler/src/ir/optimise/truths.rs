//! Gives logic on truth values the form that takes the fewest instructions. Later passes would not understand it.

use super::facts::Facts;
use crate::ir::visit::binary;
use crate::ir::{BinaryOp, Comparison, Expr, Range};

const BYTE: Range = Range::new(0, 255);

impl Facts {
    /// For a value that is kept. A branch is better off with its comparisons.
    pub fn shorten_logic(&self, expr: &mut Expr) {
        let Expr::Binary(op @ (BinaryOp::And | BinaryOp::Or | BinaryOp::Xor), left, right) = expr else { return };
        let masks_other = |side: &Expr| *op == BinaryOp::And && self.range(side) == Range::TRUTH;
        let (left_masks, right_masks) = (masks_other(left), masks_other(right));
        // One side has to stay 0 or 1.
        let is_widened = self.shorten_operand(right, left_masks);
        self.shorten_operand(left, right_masks && !is_widened);
    }

    /// If only its lowest bit counts, a negation may set all others too, and so becomes part of an and-not. Tells
    /// whether it did.
    fn shorten_operand(&self, operand: &mut Expr, is_masked: bool) -> bool {
        let negated = match operand {
            Expr::Compare(op @ (Comparison::Eq | Comparison::Ne), byte, zero)
                if **zero == Expr::Int(0) && self.range(byte).is_in(BYTE) =>
            {
                let negated = *op == Comparison::Eq;
                *operand =
                    binary(BinaryOp::ShrUnsigned, binary(BinaryOp::Add, byte.detach(), Expr::Int(255)), Expr::Int(8));
                negated
            }
            Expr::Binary(BinaryOp::Xor, inner, one) if **one == Expr::Int(1) => {
                *operand = inner.detach();
                self.shorten_operand(operand, false);
                true
            }
            _ => {
                self.shorten_logic(operand);
                false
            }
        };
        if negated {
            *operand = binary(BinaryOp::Xor, operand.detach(), Expr::Int(if is_masked { -1 } else { 1 }));
        }
        negated && is_masked
    }
}
