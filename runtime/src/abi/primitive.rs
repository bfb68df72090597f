//! The operations of the runtime that services and the Prelude are written over.

/// The CaMPL type of a primitive's argument or result, which decides how it is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    /// An `i64`, as are `Char` (its scalar value), `Bool` (0 or 1) and `Unit` (0).
    Int,
    Char,
    Bool,
    Unit,
    /// An `f64`.
    Double,
    /// A `Value`: borrowed as an argument, owned as a result.
    String,
    /// A `*mut End` on which one word arrives when the wait is over. Only as a result.
    Signal,
}

/// The runtime exports `extern "C" fn symbol(worker: *mut Worker, [place: Place,] arguments…)`.
#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub symbol: &'static str,
    /// It can end in a run-time error, so it is told the place of the call.
    pub can_fail: bool,
    pub parameters: &'static [Slot],
    pub result: Slot,
}

macro_rules! primitives {
    ($($(#[$doc:meta])* $name:ident = $symbol:literal ($($parameter:ident),*) -> $result:ident, can_fail: $can_fail:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Primitive {
            $($(#[$doc])* $name,)*
        }

        impl Primitive {
            pub const ALL: &[Primitive] = &[$(Primitive::$name,)*];

            pub const fn signature(self) -> Signature {
                match self {
                    $(Primitive::$name => Signature {
                        symbol: $symbol,
                        can_fail: $can_fail,
                        parameters: &[$(Slot::$parameter),*],
                        result: Slot::$result,
                    },)*
                }
            }
        }
    };
}

primitives! {
    /// A Char's scalar value.
    CharToInt = "campl_char_to_int" (Char) -> Int, can_fail: false;
    IntToDouble = "campl_int_to_double" (Int) -> Double, can_fail: false;
    SquareRoot = "campl_square_root" (Double) -> Double, can_fail: false;
}
