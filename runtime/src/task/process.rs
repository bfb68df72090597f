//! Processes that are not running: a place to go on from, and the variables needed there.

use super::Tasks;
use crate::abi::{FRAME_HEADER_WORDS, Family, Frame, Resumption, WAITING};
use crate::heap::{Heap, Value};
use std::cell::Cell;
use std::ptr::{self, NonNull};

/// A frame. It stays valid until it is run or freed, after which no copy of this may be used.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Process(pub NonNull<Frame>);

// SAFETY: a frame is sent only after `bridge::travel` has cut it loose from its worker.
unsafe impl Send for Process {}

impl Process {
    /// A frame whose variables are all zero.
    #[inline]
    pub fn new(heap: &Heap, resumption: &'static Resumption) -> Process {
        let words = resumption.words as usize;
        let cell = heap.allocate(Family::Process, words);
        // SAFETY: the cell is fresh, and large enough for the header and the variables.
        unsafe {
            cell.write_bytes(0, words);
            cell.cast().write(Frame {
                next: Cell::default(),
                resumption,
            });
        }
        Process(cell.cast())
    }

    /// # Safety
    /// Nothing may refer to the frame any more.
    pub unsafe fn free(self, heap: &Heap) {
        // SAFETY: the resumption gives the size that the frame was allocated with.
        unsafe {
            heap.free(
                Family::Process,
                self.resumption().words as usize,
                self.0.cast(),
            )
        }
    }

    fn frame(&self) -> &Frame {
        // SAFETY: the invariant of the type.
        unsafe { self.0.as_ref() }
    }

    pub fn resumption(self) -> &'static Resumption {
        // SAFETY: resumptions are static data.
        unsafe { &*self.frame().resumption }
    }

    pub fn is_service(self) -> bool {
        self.resumption().service != 0
    }

    pub fn is_waiting(self) -> bool {
        self.frame().next.get().addr() == WAITING
    }

    pub fn set_waiting(self, waiting: bool) {
        self.frame()
            .next
            .set(ptr::without_provenance_mut(if waiting {
                WAITING
            } else {
                0
            }));
    }

    pub fn variables(&self) -> &[Cell<u64>] {
        let count = self.resumption().words as usize - FRAME_HEADER_WORDS;
        // SAFETY: that many initialised words follow the header.
        unsafe { std::slice::from_raw_parts(self.0.add(1).cast().as_ptr(), count) }
    }

    /// The variables that hold channel ends.
    pub fn end_variables(&self) -> &[Cell<u64>] {
        &self.variables()[..self.resumption().ends as usize]
    }

    /// The variables that hold values.
    pub fn value_variables(&self) -> &[Cell<u64>] {
        let Resumption { ends, values, .. } = *self.resumption();
        &self.variables()[ends as usize..][..values as usize]
    }

    pub fn values(&self) -> impl Iterator<Item = Value> {
        let words = self.value_variables().iter();
        // SAFETY: the compiler puts the values after the ends.
        words.map(|word| unsafe { Value::from_word(word.get()) })
    }

    pub fn counts_each_value_once(self) -> bool {
        self.resumption().counts_once != 0
    }
}

impl Tasks {
    /// Makes a process the next to run.
    pub fn push_ready(&self, process: Process) {
        process
            .frame()
            .next
            .set(self.context.ready.replace(process.0.as_ptr()));
    }

    pub fn pop_ready(&self) -> Option<Process> {
        let process = Process(NonNull::new(self.context.ready.get())?);
        self.context.ready.set(process.frame().next.take());
        Some(process)
    }

    pub fn has_ready(&self) -> bool {
        !self.context.ready.get().is_null()
    }
}
