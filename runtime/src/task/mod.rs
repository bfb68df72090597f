//! What a worker can run, and the lines in which that waits. Nothing here decides what runs next.

mod computation;
mod interrupt;
mod process;
mod queue;
mod stack_memory;

pub use computation::{Computation, Exit, Pause, Progress};
pub use interrupt::{Interrupter, Reason};
pub use process::Process;
pub use queue::Task;
pub use stack_memory::StackMemory;

use crate::heap::Heap;
use queue::Queue;

/// A worker's memory, and the work that waits for it.
#[repr(C)]
pub struct Tasks {
    heap: Heap,
    pub queue: Queue,
}

builds_on!(Tasks, heap: Heap);

impl Tasks {
    pub fn new(heap: Heap) -> Tasks {
        let queue = Queue::default();
        Tasks { heap, queue }
    }

    pub fn interrupter(&'static self) -> Interrupter {
        Interrupter(&self.context.interrupt)
    }
}
