//! The functions of the runtime that generated code calls. `entry.rs` documents each.

/// All arguments are words, and the first is the worker's context, except for `Start`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Routine {
    Start,
    Fail,
    Poll,
    Yield,
    Courier,
    Refill,
    AllocateLarge,
    FreeLarge,
    Release,
    Equal,
    CompareStrings,
    Power,
    Open,
    Close,
    Join,
    Grow,
    GrowUnlessAhead,
    Park,
    Drained,
}

impl Routine {
    /// The symbol, the number of arguments after the first, and whether there is a result.
    pub const fn signature(self) -> (&'static str, usize, bool) {
        match self {
            Routine::Start => ("campl_start", 0, false),
            Routine::Fail => ("campl_fail", 2, false),
            Routine::Poll => ("campl_poll", 1, false),
            Routine::Yield => ("campl_yield", 1, false),
            Routine::Courier => ("campl_courier", 1, false),
            Routine::Refill => ("campl_refill", 1, false),
            Routine::AllocateLarge => ("campl_allocate_large", 2, true),
            Routine::FreeLarge => ("campl_free_large", 3, false),
            Routine::Release => ("campl_release", 1, false),
            Routine::Equal => ("campl_equal", 3, true),
            Routine::CompareStrings => ("campl_compare_strings", 2, true),
            Routine::Power => ("campl_power", 2, true),
            Routine::Open => ("campl_open", 0, true),
            Routine::Close => ("campl_close", 1, false),
            Routine::Join => ("campl_join", 2, false),
            Routine::Grow => ("campl_grow", 2, false),
            Routine::GrowUnlessAhead => ("campl_grow_unless_ahead", 2, false),
            Routine::Park => ("campl_park", 2, false),
            Routine::Drained => ("campl_drained", 1, false),
        }
    }
}
