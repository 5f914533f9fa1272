use super::*;
use crate::{Call, IntrinsicFn};

fn index_check(at: u32) -> Stmt {
    let ok = compare(Comparison::LeUnsigned, read(0), Expr::Int(3));
    Stmt::Check { ok, value: read(0), cause: Cause::Index { index: 0, low: 0, high: 3 }, site: site(at) }
}

fn forever(body: Vec<Stmt>) -> Stmt {
    Stmt::Loop { label: Label(0), body, site: site(7) }
}

fn intrinsic(function: IntrinsicFn) -> Stmt {
    Stmt::Intrinsic { function, pure: false, slots: vec![read(0)], results: vec![(0, Local(0))], site: site(4) }
}

#[test]
fn a_fault_names_its_value_and_the_calls_whether_they_were_inlined_or_not() {
    for frame_size in [0, 2000] {
        let inner = Function { frame_size, ..function(vec![increment(1), index_check(3), increment(1)]) };
        let mut machine = machine(vec![function(vec![call(1, 1)]), function(vec![call(2, 2)]), inner]);
        put(&mut machine, 0, -5);
        for round in 1..10 {
            let message = "index -5 is out of range 0..3 at a.st:3, called from a.st:2, called from a.st:1";
            assert_eq!(run(&mut machine).unwrap_err(), message);
            assert_eq!(get(&machine, 1), round);
        }
    }
}

#[test]
fn reused_code_names_the_new_lines() {
    let mut cache = Objects::default();
    let mut objects = Vec::new();
    for at in [3, 8] {
        let moved = Function { spans: vec![line(at)], ..function(vec![index_check(1)]) };
        let mut machine = machine_with(vec![moved], 1, &mut cache);
        put(&mut machine, 0, 4);
        assert_eq!(run(&mut machine).unwrap_err(), format!("index 4 is out of range 0..3 at a.st:{at}"));
        objects.extend(cache.0.values().cloned());
    }
    assert!(Arc::ptr_eq(&objects[0], &objects[1]));
}

#[test]
fn the_watchdog_ends_every_long_computation() {
    let nested = (0..12).rev().fold(increment(0), |body, index| count(index, Expr::Int(20), vec![body]));
    let tree = (1..60).map(|next| function(vec![call(next, 5), call(next, 5)])).chain([function(vec![increment(0)])]);
    for functions in [vec![function(vec![nested])], tree.collect(), vec![function(vec![call(0, 5)])]] {
        let mut machine = machine(functions);
        machine.interrupter().interrupt();
        assert!(run(&mut machine).unwrap_err().starts_with("the watchdog expired at a.st:"));
    }
}

#[test]
fn another_thread_interrupts_a_loop() {
    let mut machine = machine(vec![function(vec![forever(vec![call(1, 8)])]), function(vec![increment(0)])]);
    let interrupter = machine.interrupter();
    std::thread::spawn(move || {
        std::thread::sleep(std::time::Duration::from_millis(5));
        interrupter.interrupt();
    });
    assert_eq!(run(&mut machine).unwrap_err(), "the watchdog expired at a.st:7");
}

#[test]
fn a_loop_sees_what_a_nested_task_wrote() {
    let wait = forever(vec![when(compare(Comparison::Ne, read(0), Expr::Int(0)), vec![Stmt::Break(Label(0))])]);
    let functions = vec![function(vec![write(0, Expr::Int(0)), wait, write(1, read(0))]), function(vec![increment(0)])];
    let mut machine = machine_with(functions, 2, &mut Objects::default());
    machine.interrupter().interrupt();
    run_with(&mut machine, Some(Entry(1))).unwrap();
    assert_eq!(get(&machine, 1), 1);
}

#[test]
fn a_nested_fault_does_not_name_the_loop_that_it_interrupted() {
    let functions = vec![function(vec![forever(Vec::new())]), function(vec![index_check(3)])];
    let mut machine = machine_with(functions, 2, &mut Objects::default());
    put(&mut machine, 0, 9);
    machine.interrupter().interrupt();
    assert_eq!(run_with(&mut machine, Some(Entry(1))).unwrap_err(), "index 9 is out of range 0..3 at a.st:3");
}

#[test]
fn recursion_is_limited_by_depth_and_by_both_stacks() {
    let recursion = || function(vec![increment(0), call(1, 2)]);
    let many = 600;
    let mut spilling = Function { locals: vec![Ty::Int; many as usize], ..recursion() };
    spilling.body.splice(0..0, (0..many).map(|index| Stmt::Set(Local(index), read(index + 1))));
    spilling.body.extend((0..many).map(|index| write(index + 1, local(index))));
    for (inner, message, depths) in [
        (recursion(), "calls are nested more than 256 deep at a.st:2", 256..257),
        (Function { frame_size: 1000, ..recursion() }, "the stack for local variables is full at a.st:2", 4..5),
        (spilling, "the stack for local variables is full at a.st:2", 100..256),
    ] {
        let mut machine = machine(vec![function(vec![write(0, Expr::Int(0)), call(1, 1)]), inner]);
        for _ in 0..2 {
            assert!(run(&mut machine).unwrap_err().starts_with(message));
            assert!(depths.contains(&get(&machine, 0)), "{}", get(&machine, 0));
        }
    }
}

#[test]
fn a_guard_resumes_after_the_statement_and_frees_its_stack() {
    let allocate = |body| Stmt::Allocate { address: Local(1), bytes: Expr::Int(3000), body, site: site(2) };
    let guard = Stmt::Guard(vec![allocate(vec![increment(1), call(2, 3), increment(2)])]);
    let main = function(vec![count(0, Expr::Int(3), vec![guard, increment(3)])]);
    let library = Function { frame_size: 1030, ..function(vec![index_check(5)]) };
    let mut machine = machine_with(vec![main, function(vec![increment(4)]), library], 2, &mut Objects::default());
    put(&mut machine, 0, 4);
    assert_eq!(run(&mut machine).unwrap_err(), "index 4 is out of range 0..3 at a.st:5, called from a.st:3");
    run_with(&mut machine, Some(Entry(1))).unwrap();
    assert_eq!([1, 2, 3, 4].map(|index| get(&machine, index)), [4, 0, 3, 3]);
}

#[test]
fn an_intrinsic_changes_slots_memory_and_time() {
    fn wait(call: &mut Call<'_>) -> Result<(), Fault> {
        call.set_int(0, call.int(0) * 2);
        call.machine.set_now(50);
        let (host, machine) = call.host::<Nested>()?;
        machine.run(Entry(1), host)
    }
    let body = vec![write(1, Expr::Now), intrinsic(wait), write(2, Expr::Now), write(3, local(0)), write(4, read(0))];
    let mut machine = machine_with(vec![function(body), function(vec![increment(0)])], 2, &mut Objects::default());
    put(&mut machine, 0, 21);
    machine.set_now(10);
    run(&mut machine).unwrap();
    assert_eq!([1, 2, 3, 4].map(|index| get(&machine, index)), [10, 50, 42, 22]);
}

#[test]
fn an_intrinsic_that_panics_or_nests_without_end_is_a_fault() {
    let panics: IntrinsicFn = |_| std::panic::resume_unwind(Box::new(()));
    let nests: IntrinsicFn = |call| call.host::<Nested>().and_then(|(host, machine)| machine.run(Entry(0), host));
    for (intrinsic, message) in [(intrinsic(panics), "internal error"), (intrinsic(nests), "the stack for local")] {
        assert!(run(&mut machine(vec![function(vec![intrinsic])])).unwrap_err().starts_with(message));
    }
}
