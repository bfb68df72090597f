//! Memory: cells from free lists, and the reference-counted values that live in them.

mod block;
mod cells;
mod compare;
mod pool;
mod sharing;
mod text;
mod value;

pub use compare::equal;
pub use pool::Pool;
pub use value::Value;
