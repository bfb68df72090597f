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
    /// Any type, the same throughout a signature. The compiler expands such a primitive itself.
    Any,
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

/// A port names a place to read and print: this one, or the number of a terminal.
pub const CONSOLE_PORT: i64 = 0;

/// No line holds a newline, so this can stand for one that has not arrived.
pub const NO_LINE_YET: &str = "\n";

/// Some thousands of messages: more than anyone steps through, and a page of a few megabytes.
pub const TRACE_LIMIT: i64 = 50_000;

#[derive(Clone, Copy, Debug)]
pub enum InputState {
    Unknown,
    More,
    Ended,
}

/// The Prelude knows these numbers.
#[derive(Clone, Copy, Debug)]
pub enum CharClass {
    Other = 0,
    Space = 1,
    Lower = 2,
    Upper = 3,
    /// A letter that has no case.
    Caseless = 4,
}

impl Signature {
    /// Otherwise it is a plain C function, and is given neither the worker nor a place.
    pub fn is_in_runtime(&self) -> bool {
        self.symbol.starts_with("campl_")
    }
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
    /// Prints the text and a newline to a port, as one piece. False if the output is far behind.
    WriteLine = "campl_write_line" (Int, String) -> Bool, can_fail: false;
    /// Like `WriteLine`, without the newline.
    Write = "campl_write" (Int, String) -> Bool, can_fail: false;
    /// Like `WriteLine`, to standard error.
    WriteError = "campl_write_error" (Int, String) -> Bool, can_fail: false;
    /// Waits until the output of a port has caught up.
    OutputWait = "campl_output_wait" (Int) -> Signal, can_fail: false;
    /// The next line of a port, or [`NO_LINE_YET`].
    ReadLine = "campl_read_line" (Int) -> String, can_fail: true;
    /// The [`InputState`] of a port.
    InputState = "campl_input_state" (Int) -> Int, can_fail: true;
    /// Waits until a port may have more input.
    InputWait = "campl_input_wait" (Int) -> Signal, can_fail: true;
    ArgumentCount = "campl_argument_count" () -> Int, can_fail: false;
    /// Counted from 1.
    Argument = "campl_argument" (Int) -> String, can_fail: false;
    Exit = "campl_exit" (Int) -> Unit, can_fail: true;
    /// Waits for a number of microseconds.
    Sleep = "campl_sleep" (Int) -> Signal, can_fail: false;
    /// Reserves the port of the next terminal. It is told whether the program's console can read.
    TerminalNumber = "campl_terminal_number" (Bool) -> Int, can_fail: true;
    TerminalOpen = "campl_terminal_open" (Int) -> Signal, can_fail: true;
    TerminalClose = "campl_terminal_close" (Int) -> Unit, can_fail: false;

    /// A run-time error with this message.
    Fail = "campl_fail_here" (String) -> Unit, can_fail: true;
    /// The Int must be a scalar value.
    IntToChar = "campl_int_to_char" (Int) -> Char, can_fail: false;
    /// A Char's [`CharClass`].
    CharClass = "campl_char_class" (Char) -> Int, can_fail: false;
    ToUpper = "campl_to_upper" (Char) -> Char, can_fail: false;
    ToLower = "campl_to_lower" (Char) -> Char, can_fail: false;
    IsInt = "campl_is_int" (String) -> Bool, can_fail: false;
    /// 0 unless `IsInt`.
    StringToInt = "campl_string_to_int" (String) -> Int, can_fail: false;
    IntToString = "campl_int_to_string" (Int) -> String, can_fail: false;
    IsDouble = "campl_is_double" (String) -> Bool, can_fail: false;
    /// NaN unless `IsDouble`.
    StringToDouble = "campl_string_to_double" (String) -> Double, can_fail: false;
    DoubleToString = "campl_double_to_string" (Double) -> String, can_fail: false;
    /// Rounds toward zero.
    Truncate = "campl_truncate" (Double) -> Int, can_fail: false;
    // These are the C library's own, so that only programs which use them load `libm`.
    Exp = "exp" (Double) -> Double, can_fail: false;
    Log = "log" (Double) -> Double, can_fail: false;
    Sin = "sin" (Double) -> Double, can_fail: false;
    Cos = "cos" (Double) -> Double, can_fail: false;
    Atan = "atan" (Double) -> Double, can_fail: false;

    // The compiler's `lower` stage writes these three inline, so they have no symbol.
    /// A Char's scalar value.
    CharToInt = "" (Char) -> Int, can_fail: false;
    IntToDouble = "" (Int) -> Double, can_fail: false;
    SquareRoot = "" (Double) -> Double, can_fail: false;

    // The compiler's `derive` stage expands these two.
    /// Negative, zero or positive, as the first value comes before, with or after the second.
    Compare = "" (Any, Any) -> Int, can_fail: false;
    /// A value as text, cut short after a number of bytes.
    Show = "" (Any, Int) -> String, can_fail: false;

    /// A new sink for the text of a value, which takes a number of bytes.
    ShowBegin = "campl_show_begin" (Int) -> Int, can_fail: false;
    /// Adds text to a sink. Like the next two, it tells whether the sink takes any more.
    ShowText = "campl_show_text" (Int, String) -> Bool, can_fail: false;
    ShowChar = "campl_show_char" (Int, Char) -> Bool, can_fail: false;
    ShowString = "campl_show_string" (Int, String) -> Bool, can_fail: false;
    /// Gives up a sink for its text.
    ShowEnd = "campl_show_end" (Int) -> String, can_fail: false;

    /// Opens the log of a traced run, at this path.
    TraceStart = "campl_trace_start" (String) -> Unit, can_fail: true;
    /// Whether the log has fewer than [`TRACE_LIMIT`] events.
    TraceIsOn = "campl_trace_is_on" () -> Bool, can_fail: false;
    /// Logs a process, a site and some text, and gives the position of that event in the log.
    TraceEvent = "campl_trace_event" (Int, Int, String) -> Int, can_fail: true;
}
