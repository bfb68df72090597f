//! Values that last as long as the program does, as literals do.

use super::{Heap, Value};
use crate::abi::{Family, STATIC, immediate};
use std::sync::atomic::{AtomicU64, Ordering};

/// Where a function without arguments keeps its value, for all workers.
#[repr(transparent)]
pub struct Constant(AtomicU64);

impl Constant {
    const UNKNOWN: u64 = immediate(0);

    /// Before it is known, that is a constructor without fields.
    pub fn value(&self) -> Value {
        Value(self.0.load(Ordering::Acquire))
    }

    pub fn is_known(&self) -> bool {
        self.value().0 != Self::UNKNOWN
    }

    /// The first value stays. No other thread may be able to reach any counted part of this one.
    pub fn set(&self, heap: &Heap, value: Value, mut breathe: impl FnMut()) {
        if self.is_known() {
            return;
        }
        let (mut pending, mut objects) = (Vec::from_iter(value.object()), 0);
        while let Some(object) = pending.pop() {
            if object.count().load(Ordering::Relaxed) != STATIC {
                object.count().store(STATIC, Ordering::Relaxed);
                objects += 1;
                for &child in object.values(heap) {
                    pending.extend(Value(child).object());
                    breathe();
                }
            }
        }
        heap.pool().write_off(Family::Object, objects);
        let _ =
            self.0
                .compare_exchange(Self::UNKNOWN, value.0, Ordering::Release, Ordering::Relaxed);
    }
}
