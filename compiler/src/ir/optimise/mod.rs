//! Makes a unit faster without changing what it does. Cranelift then shares, hoists and selects instructions.
//!
//! No store is ever delayed: at each fault, poll and call, memory holds what the program has written.

mod cells;
mod dead_code;
mod dead_stores;
mod facts;
mod fold;
mod loops;
mod place;
mod propagate;
mod selects;
mod truths;
mod unroll;

use self::propagate::Round;
use super::unit::Unit;

pub(crate) fn optimise(unit: &mut Unit) {
    let mut bounds = facts::bounds(unit);
    propagate::run(unit, &bounds, Round::Early);
    dead_code::run(unit);
    selects::run(unit);
    if unroll::run(unit) {
        propagate::run(unit, &bounds, Round::Early);
    }
    let aliasing = place::Aliasing::new(unit);
    // Two elements are seen to be the same only once their indices have come out of memory.
    for round in place::has_indices(unit).then_some(Round::Early).into_iter().chain([Round::Last]) {
        cells::run(unit, &mut bounds, &aliasing);
        propagate::run(unit, &bounds, round);
    }
    dead_stores::run(&mut unit.body);
    dead_code::run(unit);
}
