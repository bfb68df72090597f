//! Passes that run once references are counted, when it is plain which branches do nothing else.

mod select;

pub use select::choose_without_branches;
