use super::block::{Census, Run, block_of, cells_in_block};
use super::{Handover, Heap, Pool, Value};
use crate::abi::{self, Family, free_list};
use std::cell::Cell;
use std::ptr::null;
use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

fn give_back_all(pool: &mut Pool, list: usize, mut cells: *mut u64) {
    // SAFETY: the tests pass only unused cells that they took for this list.
    unsafe {
        for run in Run::gather(&mut cells, usize::MAX, &mut Census::default()) {
            pool.give_back(list, run);
        }
    }
}

#[test]
fn a_block_that_empties_serves_another_size() {
    let small = free_list(Family::Object, 3).unwrap();
    let large = free_list(Family::Process, 7).unwrap();
    let mut pool = Pool::new(false);
    let cells = pool.take(0, small).link().as_ptr();
    assert_eq!(*pool.handed_out(Family::Object), cells_in_block(small));
    give_back_all(&mut pool, small, cells);
    assert_eq!(*pool.handed_out(Family::Object), 0);
    assert_eq!(pool.take(0, large).link().as_ptr(), cells);
}

#[test]
fn fresh_blocks_are_refused_while_most_memory_is_stranded() {
    let list = free_list(Family::Object, 3).unwrap();
    let mut pool = Pool::new(false);
    let first = pool.take_fresh(0, list).unwrap().link();
    // SAFETY: a free cell links to the next.
    give_back_all(&mut pool, list, unsafe { first.cast().read() });
    assert!(pool.take_fresh(0, list).is_none());
    pool.take(0, list);
    assert!(pool.take_fresh(0, list).is_some());
}

#[test]
fn a_block_with_a_cell_in_use_keeps_its_size_and_its_worker() {
    let list = free_list(Family::Object, 3).unwrap();
    let mut pool = Pool::new(false);
    let first = pool.take(0, list).link().as_ptr();
    // SAFETY: a free cell links to the next.
    let second = unsafe { first.cast::<*mut u64>().read() };
    give_back_all(&mut pool, list, second);
    assert_eq!(*pool.handed_out(Family::Object), 1);
    assert_ne!(
        block_of(pool.take(0, list + 1).link().as_ptr()),
        block_of(first)
    );
    assert_ne!(
        block_of(pool.take(1, list).link().as_ptr()),
        block_of(first)
    );
    assert_eq!(pool.take(0, list).link().as_ptr(), second);
}

/// Its context holds a model checker's atomics, which live only inside a model.
fn with_heap(test: fn(Heap)) {
    unsafe extern "C" fn never_entered(_: *const abi::Context, _: *mut abi::Frame) {}
    loom::model(move || {
        let program = abi::Program {
            usher: std::ptr::null(),
            sink: std::ptr::null(),
            enter: never_entered,
            root: null(),
            courier: null(),
            constants: null(),
            methods: null(),
            shapes: &abi::STRING_CELL,
        };
        test(Heap::new(
            &program,
            Box::leak(Box::new(Mutex::new(Pool::new(false)))),
            false,
        ));
    });
}

#[test]
fn long_text_is_converted_in_pieces() {
    with_heap(|heap| {
        let (text, breaths) = ("aé😀".repeat(100_000), Cell::new(0));
        let breathe = || {
            breaths.update(|count| count + 1);
            heap.sweep();
        };
        let string = heap.string(&text, breathe);
        assert!(breaths.take() > text.len() / 4096);
        assert!(string.with_text(breathe, |found| found == text));
        assert!(breaths.take() > text.len() / 4096);
    });
}

#[test]
fn a_handover_takes_only_the_steps_that_it_is_given() {
    with_heap(|heap| {
        let string = heap.short_string(&"a".repeat(1000));
        let cells = || {
            std::iter::successors(string.object(), |cell| {
                cell.children(cell.shape(&heap)).next()?.object()
            })
        };
        let marked = || {
            cells()
                .filter(|cell| cell.count().load(Relaxed) < 0)
                .count()
        };
        cells().nth(400).unwrap().retain();
        let mut handover = Handover::default();
        handover.add(string);
        let mut advance = |may_share| {
            (
                handover.advance(&heap, 300, may_share),
                handover.objects,
                marked(),
            )
        };
        assert_eq!(advance(true), (false, 300, 0));
        assert_eq!(advance(false), (false, 400, 0));
        assert_eq!(advance(true), (false, 700, 300));
        assert_eq!(advance(true), (true, 1000, 600));
    });
}

#[test]
fn a_flat_value_keeps_by_reference_only_what_is_too_long_to_take_or_to_copy() {
    // The cells of a string, the one that something else holds too, the budget; and the cells that stay.
    const CASES: [(usize, Option<usize>, usize, usize); 5] = [
        (500, None, 9000, 0),
        (500, None, 200, 300),
        (500, Some(100), 9000, 0),
        (500, Some(100), 300, 200),
        (5000, Some(100), 9000, 4900),
    ];
    with_heap(|heap| {
        for (length, aliased, mut budget, staying) in CASES {
            heap.sweep();
            let text = String::from_iter(('a'..='z').cycle().take(length));
            let string = heap.string(&text, || ());
            let cells = std::iter::successors(string.object(), |cell| {
                cell.children(cell.shape(&heap)).next()?.object()
            });
            let alias = aliased.map(|place| cells.clone().nth(place).unwrap().retain());
            let (slot, mut kept) = (Cell::new(string.to_word()), 0);
            // SAFETY: the slot has one count of the string, and is rebuilt once.
            let rebuilt = unsafe {
                let keep = |slot: &Cell<u64>| kept += Value(slot.get()).chars().count();
                heap.flatten(&slot, &mut budget, keep);
                Value(heap.rebuild(slot.get()))
            };
            assert_eq!((String::from_iter(rebuilt.chars()), kept), (text, staying));
            let count = alias.map(|it| it.count().load(Relaxed));
            assert_eq!(
                count,
                aliased.map(|place| 1 + i32::from(place + staying == length))
            );
        }
    });
}
