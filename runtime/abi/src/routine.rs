//! The functions of the runtime that generated code calls. The runtime's `entry` documents each.

/// How the paths of the built-in modules start, and so the places in them.
pub const BUILT_IN: &str = "<built-in>";

macro_rules! routines {
    ($($name:ident = $signature:expr;)*) => {
        /// All arguments are words, and the first is the worker's context, except for `Start`.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Routine {
            $($name,)*
        }

        impl Routine {
            pub const ALL: &[Routine] = &[$(Routine::$name,)*];

            /// The symbol, the number of arguments after the first, and whether there is a result.
            pub const fn signature(self) -> (&'static str, usize, bool) {
                match self {
                    $(Routine::$name => $signature,)*
                }
            }
        }
    };
}

routines! {
    Start = ("campl_start", 0, false);
    Fail = ("campl_fail", 2, false);
    Poll = ("campl_poll", 1, true);
    Breathe = ("campl_breathe", 0, false);
    GoHome = ("campl_go_home", 0, true);
    Loosen = ("campl_loosen", 1, false);
    Yield = ("campl_yield", 1, false);
    Shuffle = ("campl_shuffle", 1, false);
    Courier = ("campl_courier", 1, false);
    Refill = ("campl_refill", 1, false);
    RefillFresh = ("campl_refill_fresh", 0, false);
    AllocateLarge = ("campl_allocate_large", 2, true);
    FreeLarge = ("campl_free_large", 3, false);
    NewArray = ("campl_new_array", 2, true);
    Replicate = ("campl_replicate", 3, true);
    Extend = ("campl_extend", 4, true);
    OwnArray = ("campl_own_array", 2, true);
    OwnBytes = ("campl_own_bytes", 1, true);
    FreeArray = ("campl_free_array", 1, false);
    FailIndex = ("campl_fail_index", 3, false);
    Equal = ("campl_equal", 3, true);
    CompareStrings = ("campl_compare_strings", 2, true);
    Claim = ("campl_claim", 1, true);
    Remember = ("campl_remember", 2, false);
    Power = ("campl_power", 2, true);
    Open = ("campl_open", 0, true);
    Close = ("campl_close", 1, false);
    Join = ("campl_join", 2, false);
    Grow = ("campl_grow", 2, false);
    GrowUnlessAhead = ("campl_grow_unless_ahead", 2, false);
    Park = ("campl_park", 2, false);
    Drained = ("campl_drained", 1, false);
    Usher = ("campl_usher", 1, false);
    Sink = ("campl_sink", 1, true);
    StopIfDoomed = ("campl_stop_if_doomed", 3, false);
    Forsake = ("campl_forsake", 1, false);
    Perish = ("campl_perish", 0, false);
}
