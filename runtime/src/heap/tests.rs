use super::Pool;
use super::block::{Run, block_of, cells_in_block};
use crate::abi::{Family, free_list};

fn give_back_all(pool: &mut Pool, list: usize, mut cells: *mut u64) {
    // SAFETY: the tests pass only unused cells that they took for this list.
    unsafe {
        for run in Run::gather(&mut cells, usize::MAX) {
            pool.give_back(list, run);
        }
    }
}

#[test]
fn a_block_that_empties_serves_another_size() {
    let small = free_list(Family::Object, 3).unwrap();
    let large = free_list(Family::Process, 7).unwrap();
    let mut pool = Pool::new();
    let cells = pool.take(0, small).link().as_ptr();
    assert_eq!(*pool.handed_out(Family::Object), cells_in_block(small));
    give_back_all(&mut pool, small, cells);
    assert_eq!(*pool.handed_out(Family::Object), 0);
    assert_eq!(pool.take(0, large).link().as_ptr(), cells);
}

#[test]
fn fresh_blocks_are_refused_while_most_memory_is_stranded() {
    let list = free_list(Family::Object, 3).unwrap();
    let mut pool = Pool::new();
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
    let mut pool = Pool::new();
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
