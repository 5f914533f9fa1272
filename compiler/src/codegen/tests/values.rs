use super::*;
use crate::ir::{TextOp, UnaryOp};

const EDGES: [i64; 12] = [i64::MIN, -(1 << 31), -129, -7, -1, 0, 1, 3, 64, 255, (1 << 32) - 1, i64::MAX];

#[test]
fn programs_can_be_shared_and_machines_sent() {
    fn check<T: Send + Sync>() {}
    check::<(Program, Machine)>();
}

#[test]
fn division_is_the_same_for_constants_and_variables() {
    type Reference = fn(i64, i64) -> i64;
    let ops: [(_, Reference); 4] = [
        (BinaryOp::Div, i64::wrapping_div),
        (BinaryOp::Rem, i64::wrapping_rem),
        (BinaryOp::DivUnsigned, |a, b| (a as u64 / b as u64) as i64),
        (BinaryOp::RemUnsigned, |a, b| (a as u64 % b as u64) as i64),
    ];
    for (op, reference) in ops {
        for kind in [IntKind::signed(64), IntKind::signed(32), IntKind::unsigned(32)] {
            let narrow = |index| Expr::Unary(UnaryOp::Wrap(kind), read(index).into());
            let divisors: Vec<_> = EDGES.iter().map(|b| kind.wrap((*b).into()) as i64).filter(|b| *b != 0).collect();
            let constants = (3..).zip(&divisors).map(|(index, b)| write(index, binary(op, narrow(0), Expr::Int(*b))));
            let body = constants.chain([write(2, binary(op, narrow(0), narrow(1)))]).collect();
            let mut machine = machine(vec![function(body)]);
            for a in EDGES {
                for (index, b) in (3..).zip(&divisors) {
                    put(&mut machine, 0, a);
                    put(&mut machine, 1, *b);
                    run(&mut machine).unwrap();
                    let expected = reference(kind.wrap(a.into()) as i64, *b);
                    assert_eq!([get(&machine, 2), get(&machine, index)], [expected; 2], "{a} {op:?} {b}");
                }
            }
        }
    }
}

#[test]
fn division_of_32_bits_by_a_constant_is_exact_beside_each_multiple() {
    let around_powers = (2..31).flat_map(|bits| [-1, 0, 1].map(|step| (1 << bits) + step));
    for divisor in around_powers.chain([2, 6, 10, 641, 1000, 1_000_003, i64::from(i32::MAX)]) {
        let signed = Expr::Unary(UnaryOp::Wrap(IntKind::signed(32)), read(0).into());
        let natural = binary(BinaryOp::And, read(0), Expr::Int(i32::MAX.into()));
        let results = [signed, natural].into_iter().flat_map(|dividend| {
            [BinaryOp::Div, BinaryOp::Rem].map(|op| binary(op, dividend.clone(), Expr::Int(divisor)))
        });
        let mut machine =
            machine(vec![function((1..).zip(results).map(|(index, value)| write(index, value)).collect())]);
        let last = (1 << 31) / divisor * divisor;
        for a in [0, divisor, -divisor, last, -last, 1 << 31].into_iter().flat_map(|a| [a - 1, a, a + 1]) {
            put(&mut machine, 0, a);
            run(&mut machine).unwrap();
            let [signed, natural] = [i64::from(a as i32), a & i64::from(i32::MAX)];
            let expected = [signed / divisor, signed % divisor, natural / divisor, natural % divisor];
            assert_eq!([1, 2, 3, 4].map(|index| get(&machine, index)), expected, "{a} by {divisor}");
        }
    }
}

#[test]
fn logic_takes_any_byte_but_0_as_true() {
    let byte =
        |index| Expr::Load(Access { cell: Cell::Int(IntKind::unsigned(8)), big_endian: false }, cell(index).into());
    let [a, b] = [0, 1].map(|index| compare(Comparison::Ne, byte(index), Expr::Int(0)));
    let not = |value: &Expr| binary(BinaryOp::Xor, value.clone(), Expr::Int(1));
    let either = binary(BinaryOp::Or, a.clone(), not(&b));
    let results = [
        binary(BinaryOp::And, a.clone(), not(&b)),
        binary(BinaryOp::And, not(&a), not(&b)),
        binary(BinaryOp::And, not(&either), b.clone()),
        binary(BinaryOp::Xor, not(&a), b),
    ];
    let mut machine = machine(vec![function((2..).zip(results).map(|(index, value)| write(index, value)).collect())]);
    for (first, second) in [0, 1, 2, 255].into_iter().flat_map(|first| [0, 1, 128, 254].map(|second| (first, second))) {
        put(&mut machine, 0, first);
        put(&mut machine, 1, second);
        run(&mut machine).unwrap();
        let (a, b) = (first != 0, second != 0);
        assert_eq!([2, 3, 4, 5].map(|index| get(&machine, index)), [a && !b, !a && !b, !a && b, a == b].map(i64::from));
    }
}

#[test]
fn big_endian_cells_overlay_native_ones() {
    let big = |cell| Access { cell, big_endian: true };
    let mut machine = machine(vec![function(vec![
        Stmt::Store { access: big(Cell::F32), address: cell(0), value: Expr::F32(-1.5) },
        write(1, Expr::Load(big(Cell::Int(IntKind::signed(16))), cell(0).into())),
        write(2, Expr::Unary(UnaryOp::Bits, Expr::Load(big(Cell::F32), cell(0).into()).into())),
    ])]);
    run(&mut machine).unwrap();
    assert_eq!([0, 1, 2].map(|index| get(&machine, index)), [0xC0BF, -0x4040, 0xBFC0_0000]);
}

#[test]
fn switches_of_every_shape_find_their_arm() {
    let dense: Vec<_> = (0..9).map(|index| (index * 3 - 7, index * 3 - 6)).collect();
    let sparse =
        vec![(i64::MIN, -200), (-7, -7), (0, 2), (64, 64), (255, 256), (1 << 20, 1 << 40), (i64::MAX, i64::MAX)];
    for ranges in [sparse[1..3].to_vec(), dense, sparse] {
        let arms = (1..).zip(&ranges).map(|(arm, range)| (vec![*range], vec![write(1, Expr::Int(arm))])).collect();
        let switch = Stmt::Switch { value: read(0), arms, otherwise: vec![write(1, Expr::Int(0))] };
        let mut machine = machine(vec![function(vec![switch])]);
        for value in EDGES.into_iter().chain(-9..22) {
            put(&mut machine, 0, value);
            run(&mut machine).unwrap();
            let arm = ranges.iter().position(|(low, high)| (*low..=*high).contains(&value));
            assert_eq!(get(&machine, 1), arm.map_or(0, |arm| arm as i64 + 1), "{value}");
        }
    }
}

#[test]
fn a_callee_starts_afresh_in_each_round() {
    let add = Stmt::Set(Local(1), binary(BinaryOp::Add, local(1), local(0)));
    let callee = Function { params: vec![Local(0)], results: vec![Local(1)], ..function(vec![add]) };
    let call = Stmt::Call { callee: 1, arguments: vec![local(0)], results: vec![Local(1)], site: site(1) };
    let sum = write(1, binary(BinaryOp::Add, read(1), local(1)));
    for (rounds, expected) in [(0, [0, 1]), (4, [10, 5]), (1000, [500_500, 1001])] {
        for to in [Expr::Int(rounds), read(0)] {
            let main = function(vec![count(0, to, vec![call.clone(), sum.clone()]), write(2, local(0))]);
            let mut machine = machine(vec![main, callee.clone()]);
            put(&mut machine, 0, rounds);
            run(&mut machine).unwrap();
            assert_eq!([get(&machine, 1), get(&machine, 2)], expected);
        }
    }
}

#[test]
fn copies_of_every_length_may_overlap() {
    for bytes in (0..36).chain([63, 64, 65, 128, 129]) {
        for (to, from) in [(2, 3), (3, 2)] {
            let copy = |bytes| Stmt::Copy { to: cell(to), from: cell(from), bytes };
            let clear = |bytes| Stmt::Zero { to: cell(30), bytes };
            let body = vec![copy(Expr::Int(bytes)), copy(read(0)), clear(Expr::Int(bytes))];
            let mut machine = machine(vec![function(body)]);
            let data = arena::DATA as usize..arena::DATA as usize + 400;
            machine.memory_mut()[data.clone()]
                .iter_mut()
                .zip(1..)
                .for_each(|(byte, value)| *byte = (value % 251) as u8);
            put(&mut machine, 0, bytes);
            let (mut expected, bytes) = (machine.memory()[data.clone()].to_vec(), bytes as usize);
            (0..2).for_each(|_| expected.copy_within(8 * from as usize..8 * from as usize + bytes, 8 * to as usize));
            expected[240..240 + bytes].fill(0);
            run(&mut machine).unwrap();
            assert_eq!(machine.memory()[data], expected);
        }
    }
}

#[test]
fn text_operations_agree_with_rust() {
    let long = "the quick brown fox jumps over the lazy dog, and then it jumps back again";
    let texts = ["", "a", "ab", "b", "abé", "é", "k", "jumps", "again", &long[..16], &long[..17], &long[..40], long];
    for wide in [false, true] {
        let text =
            |op, arguments, index| [Stmt::Text { op, wide, arguments, result: Local(0) }, write(index, local(0))];
        let views = vec![cell(10), read(0), cell(40), read(1)];
        let length = text(TextOp::Length, vec![cell(10), Expr::Int(39)], 2);
        let first = text(TextOp::Find, vec![cell(10), read(0), cell(40), Expr::Int(1)], 5);
        let body = [length, first, text(TextOp::Compare, views.clone(), 3), text(TextOp::Find, views, 4)].concat();
        let mut machine = machine(vec![function(body)]);
        for (left, right) in texts.iter().flat_map(|left| texts.map(|right| (*left, right))) {
            let [left, right] = [left, right].map(|text| text.chars().map(|c| c as u16).collect::<Vec<_>>());
            for (index, text) in [&left, &right].into_iter().enumerate() {
                let bytes =
                    text.iter().chain(&[0]).flat_map(|c| c.to_le_bytes().into_iter().take(1 + usize::from(wide)));
                let buffer = &mut machine.memory_mut()[arena::DATA as usize + 80 + 240 * index..];
                buffer.iter_mut().zip(bytes).for_each(|(to, byte)| *to = byte);
                put(&mut machine, index, text.len() as i64);
            }
            run(&mut machine).unwrap();
            let found = (0..left.len()).find(|at| !right.is_empty() && left[*at..].starts_with(&right));
            let expected = [left.len().min(39) as i64, left.cmp(&right) as i64, found.map_or(0, |at| at as i64 + 1)];
            assert_eq!([2, 3, 4].map(|index| get(&machine, index)), expected, "{left:?} {right:?}");
            let first = left.iter().position(|character| right.first() == Some(character));
            assert_eq!(get(&machine, 5), first.map_or(0, |at| at as i64 + 1), "{left:?} {right:?}");
        }
    }
}
