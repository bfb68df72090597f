//! The operations of the runtime that services and the library are written over.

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
    /// A [`super::Slice`], as `Text` is too: borrowed as an argument, owned as a result.
    Bytes,
    Text,
    /// `Bytes` whose count the primitive takes, so that it can build its result in their place.
    Front,
    /// A `*mut End` on which one word arrives when the wait is over. Only as a result.
    Signal,
    /// A channel end or a pool, which the primitive takes over or makes. Only commands have one.
    End,
    /// The same, but the process keeps it.
    HeldEnd,
    /// Something of the runtime's, such as an open file, which goes when its last count does. To
    /// CaMPL it is an empty `Array(())`. Borrowed as an argument, owned as a result.
    Resource,
    /// Any type, the same throughout a signature. The compiler expands such a primitive itself.
    Any,
    /// An array of that type.
    Array,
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

impl Primitive {
    /// Its wait is seen through even if the process's channels are lost, or the program fails.
    pub fn is_lasting(self) -> bool {
        matches!(
            self,
            Primitive::OutputWait | Primitive::WrittenWait | Primitive::TerminalOpen
        )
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
    /// Prints to the console's standard error or output, with a newline or without. If it gives
    /// false, the bytes must be held until `WrittenWait` is over.
    WriteBytes = "campl_write_bytes" (Bool, Bytes, Bool) -> Bool, can_fail: false;
    /// Waits until all that the console has been given so far is written.
    WrittenWait = "campl_written_wait" () -> Signal, can_fail: false;
    /// The next line of a port, or [`NO_LINE_YET`].
    ReadLine = "campl_read_line" (Int) -> String, can_fail: true;
    ReadTextLine = "campl_read_text_line" (Int) -> Text, can_fail: true;
    /// Appends the console's input so far: as it came if the Bool is true, and else as text.
    ReadRest = "campl_read_rest" (Front, Bool) -> Bytes, can_fail: true;
    /// Must come before any input is read, if `ReadRest` is to give some as it came.
    KeepOriginal = "campl_keep_original" () -> Unit, can_fail: false;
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
    /// Has it stay open until it is closed once more.
    TerminalShare = "campl_terminal_share" (Int) -> Unit, can_fail: false;
    TerminalClose = "campl_terminal_close" (Int) -> Unit, can_fail: false;

    /// A run-time error with this message.
    Fail = "campl_fail_here" (String) -> Unit, can_fail: true;
    NewPool = "campl_new_pool" () -> End, can_fail: false;
    AddToPool = "campl_add_to_pool" (End, HeldEnd) -> Unit, can_fail: false;
    /// It must be empty.
    ClosePool = "campl_close_pool" (End) -> Unit, can_fail: false;
    /// Gives up an end, or a pool and all its members. It needs its place, but never fails.
    Cancel = "campl_cancel" (End) -> Unit, can_fail: true;
    /// The same, with the place and the message that the other side is told.
    CancelWith = "campl_cancel_with" (End, String, String) -> Unit, can_fail: false;
    /// Of a lost end: the message if the Bool is true, and else the place.
    LossText = "campl_loss_text" (HeldEnd, Bool) -> String, can_fail: false;
    /// Makes the first end guarded if the second is.
    Inherit = "campl_inherit" (HeldEnd, HeldEnd) -> Unit, can_fail: false;
    /// The same for the new half of a `fork`, which is also lost if the second is.
    ForkOff = "campl_fork_off" (HeldEnd, HeldEnd) -> Unit, can_fail: false;
    /// From now on, an error ends only this process, as it does those that it starts.
    Watch = "campl_watch" () -> Unit, can_fail: false;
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
    Pow = "pow" (Double, Double) -> Double, can_fail: false;
    Sin = "sin" (Double) -> Double, can_fail: false;
    Cos = "cos" (Double) -> Double, can_fail: false;
    Atan = "atan" (Double) -> Double, can_fail: false;

    // The compiler's `lower` stage writes these inline, so they have no symbol.
    /// The Int must be a scalar value.
    IntToChar = "" (Int) -> Char, can_fail: false;
    /// A Char's scalar value.
    CharToInt = "" (Char) -> Int, can_fail: false;
    /// Negative, zero or positive, for two Ints, Chars or Strings.
    Order = "" (Any, Any) -> Int, can_fail: false;
    IntToDouble = "" (Int) -> Double, can_fail: false;
    SquareRoot = "" (Double) -> Double, can_fail: false;
    DoubleToBits = "" (Double) -> Int, can_fail: false;
    BitsToDouble = "" (Int) -> Double, can_fail: false;
    CountOnes = "" (Int) -> Int, can_fail: false;
    LeadingZeros = "" (Int) -> Int, can_fail: false;
    TrailingZeros = "" (Int) -> Int, can_fail: false;
    And = "" (Int, Int) -> Int, can_fail: false;
    Or = "" (Int, Int) -> Int, can_fail: false;
    Xor = "" (Int, Int) -> Int, can_fail: false;
    MultiplyHigh = "" (Int, Int) -> Int, can_fail: false;
    /// Like the next three, it takes the number of places modulo 64.
    ShiftLeft = "" (Int, Int) -> Int, can_fail: false;
    ShiftRight = "" (Int, Int) -> Int, can_fail: false;
    ShiftRightUnsigned = "" (Int, Int) -> Int, can_fail: false;
    RotateLeft = "" (Int, Int) -> Int, can_fail: false;

    // `lower` also writes these inline. Only the first checks an index, or anything else.
    /// Gives an index, unless it is out of range for this length.
    Index = "" (Int, Int) -> Int, can_fail: true;
    /// An empty array with room for so many items.
    NewArray = "" (Int) -> Array, can_fail: false;
    Replicate = "" (Int, Any) -> Array, can_fail: false;
    Length = "" (Array) -> Int, can_fail: false;
    Item = "" (Int, Array) -> Any, can_fail: false;
    SetItem = "" (Int, Any, Array) -> Array, can_fail: false;
    /// Lets go of an item, whose place must be set before it is read again.
    Vacate = "" (Int, Array) -> Array, can_fail: false;
    Push = "" (Any, Array) -> Array, can_fail: false;
    /// Like `Push`, at this length, for an array from `NewArray` that has room and is not shared.
    Place = "" (Int, Any, Array) -> Array, can_fail: false;
    Pop = "" (Array) -> Array, can_fail: false;
    /// The first array, and after it the items of the second from an index on, so many of them.
    Extend = "" (Array, Array, Int, Int) -> Array, can_fail: false;
    Size = "" (Bytes) -> Int, can_fail: false;
    Byte = "" (Int, Bytes) -> Int, can_fail: false;
    SetByte = "" (Int, Int, Bytes) -> Bytes, can_fail: false;
    /// From an index on, so many bytes.
    Slice = "" (Int, Int, Bytes) -> Bytes, can_fail: false;
    AsBytes = "" (Text) -> Bytes, can_fail: false;
    /// The bytes must be UTF-8.
    AsText = "" (Bytes) -> Text, can_fail: false;
    /// Does nothing, but keeps the bytes alive until here.
    Hold = "" (Bytes) -> Unit, can_fail: false;
    /// The same for values that are `==`. It is keyed with a secret that is new in each run.
    Hash = "" (Any) -> Int, can_fail: false;
        /// Whether its type is held as whole words. `compare` orders those as it does Ints.
    IsWord = "" (Any) -> Bool, can_fail: false;
    /// The first or the second of two words that tell a short `Text` or `Bytes` from all others. For any
    /// other value the second is 0. The first is 0 if the second is enough.
    ShortForm = "campl_short_form" (Int, Any) -> Int, can_fail: false;

    /// The same value. If it is a small part of some `Text` or `Bytes`, it no longer keeps the whole alive.
    Detach = "campl_detach" (Any) -> Any, can_fail: false;
    HashWord = "campl_hash_word" (Int) -> Int, can_fail: false;
    HashDouble = "campl_hash_double" (Double) -> Int, can_fail: false;
    /// For any pointer.
    HashValue = "campl_hash_value" (Any) -> Int, can_fail: false;

        /// A sorted copy of a list, or of an array. Only where `IsWord` holds for its items.
    SortList = "campl_sort_list" (Any) -> Any, can_fail: false;
    SortArray = "campl_sort_array" (Array) -> Array, can_fail: false;

    /// No bytes, with room for so many.
    NewBytes = "campl_new_bytes" (Int) -> Bytes, can_fail: false;
    Append = "campl_append" (Front, Bytes) -> Bytes, can_fail: false;
    AppendByte = "campl_append_byte" (Front, Int) -> Bytes, can_fail: false;
    /// So many times one byte.
    AppendRun = "campl_append_run" (Front, Int, Int) -> Bytes, can_fail: false;
    AppendChar = "campl_append_char" (Front, Char) -> Bytes, can_fail: false;
    AppendString = "campl_append_string" (Front, String) -> Bytes, can_fail: false;
    AppendInt = "campl_append_int" (Front, Int) -> Bytes, can_fail: false;
    AppendDouble = "campl_append_double" (Front, Double) -> Bytes, can_fail: false;
    /// With so many decimals.
    AppendFixed = "campl_append_fixed" (Front, Int, Double) -> Bytes, can_fail: false;
    SameBytes = "campl_same_bytes" (Bytes, Bytes) -> Bool, can_fail: false;
    /// Negative, zero or positive.
    CompareBytes = "campl_compare_bytes" (Bytes, Bytes) -> Int, can_fail: false;
    /// Where the first bytes stand in the second, at an index or after it, or else -1.
    Find = "campl_find" (Bytes, Int, Bytes) -> Int, can_fail: false;
    FindLast = "campl_find_last" (Bytes, Bytes) -> Int, can_fail: false;
    /// How many of the bytes, from the first on, are UTF-8.
    ValidUtf8 = "campl_valid_utf8" (Bytes) -> Int, can_fail: false;
    /// How many of the bytes, which start with no character, stand for one that is broken.
    InvalidUtf8 = "campl_invalid_utf8" (Bytes) -> Int, can_fail: false;
    CountChars = "campl_count_chars" (Text) -> Int, can_fail: false;
    TextToString = "campl_text_to_string" (Text) -> String, can_fail: false;
    /// To upper case if the Bool is true, and else to lower.
    ChangeCase = "campl_change_case" (Bool, Text) -> Text, can_fail: false;
    IsDoubleText = "campl_is_double_text" (Text) -> Bool, can_fail: false;
    /// NaN unless `IsDoubleText`.
    TextToDouble = "campl_text_to_double" (Text) -> Double, can_fail: false;

    // The compiler's `derive` stage expands these three.
    /// Negative, zero or positive, as the first value comes before, with or after the second.
    Compare = "" (Any, Any) -> Int, can_fail: false;
    /// A value as text, cut short after a number of bytes.
    Show = "" (Any, Int) -> String, can_fail: false;
    /// Adds a value to a sink, and tells whether that takes any more.
    ShowInto = "" (Any, Int) -> Bool, can_fail: false;

    /// A new sink for the text of a value, which takes a number of bytes.
    ShowBegin = "campl_show_begin" (Int) -> Int, can_fail: false;
    /// Adds text to a sink. Like the next four, it tells whether the sink takes any more.
    ShowText = "campl_show_text" (Int, String) -> Bool, can_fail: false;
    ShowChar = "campl_show_char" (Int, Char) -> Bool, can_fail: false;
    ShowString = "campl_show_string" (Int, String) -> Bool, can_fail: false;
    ShowPackedText = "campl_show_packed_text" (Int, Text) -> Bool, can_fail: false;
    ShowBytes = "campl_show_bytes" (Int, Bytes) -> Bool, can_fail: false;
    /// Gives up a sink for its text.
    ShowEnd = "campl_show_end" (Int) -> String, can_fail: false;

    /// Prints what a `lost` arm was told to standard error, unless that is only a cancellation.
    ReportFailure = "campl_report_failure" (String, String) -> Unit, can_fail: false;

    // A *job* is a call that may block. It gives a [`super::Verdict`], and a row of parts.
    JobWait = "campl_job_wait" (Resource) -> Signal, can_fail: false;
    JobVerdict = "campl_job_verdict" (Resource) -> Int, can_fail: false;
    /// The system's words for why it has failed.
    JobError = "campl_job_error" (Resource) -> Text, can_fail: false;
    JobParts = "campl_job_parts" (Resource) -> Int, can_fail: false;
    JobInt = "campl_job_int" (Int, Resource) -> Int, can_fail: false;
    /// Like the next, it takes the part out.
    JobBytes = "campl_job_bytes" (Int, Resource) -> Bytes, can_fail: false;
    JobResource = "campl_job_resource" (Int, Resource) -> Resource, can_fail: false;

    /// Appends what a reader has. If that is nothing, `ReadProgress` tells why.
    Receive = "campl_receive" (Front, Resource) -> Bytes, can_fail: false;
    /// Of the last read: how many bytes it gave, or else a [`super::Progress`].
    ReadProgress = "campl_read_progress" (Resource) -> Int, can_fail: false;
    /// Waits for a reader, at most until a `MonotonicTime` unless that is 0.
    ReadWait = "campl_read_wait" (Int, Resource) -> Signal, can_fail: false;
    /// The job that has failed as the last read did.
    ReadFailure = "campl_read_failure" (Resource) -> Resource, can_fail: false;
    /// One that has ended.
    NoReader = "campl_no_reader" () -> Resource, can_fail: false;
    /// How many of the bytes a writer took, or else a [`super::Progress`].
    Transmit = "campl_transmit" (Bytes, Resource) -> Int, can_fail: false;
    WriteWait = "campl_write_wait" (Int, Resource) -> Signal, can_fail: false;
    WriteFailure = "campl_write_failure" (Resource) -> Resource, can_fail: false;
    /// A job that writes what a writer holds back. If the Bool is true, it also ends the stream.
    Flush = "campl_flush" (Bool, Resource) -> Resource, can_fail: false;
    NewDecoder = "campl_new_decoder" () -> Resource, can_fail: false;
    /// Turns more bytes into text, as the console does. No bytes mean the end.
    Decode = "campl_decode" (Bytes, Resource) -> Text, can_fail: false;

    // These start jobs. Each lists the parts of its result.
    /// The bytes.
    ReadFile = "campl_read_file" (Bytes) -> Resource, can_fail: false;
    /// It takes a [`super::WriteMode`], a path and the bytes.
    WriteFile = "campl_write_file" (Int, Bytes, Bytes) -> Resource, can_fail: false;
    /// Takes a folder that the path may not leave, unless it is empty. A reader, and then as `Inspect`.
    OpenFile = "campl_open_file" (Bytes, Bytes) -> Resource, can_fail: false;
    /// A writer.
    CreateFile = "campl_create_file" (Int, Bytes) -> Resource, can_fail: false;
    /// Each name, and its [`super::FileKind`].
    ListFolder = "campl_list_folder" (Bytes) -> Resource, can_fail: false;
    MakeFolder = "campl_make_folder" (Bytes) -> Resource, can_fail: false;
    RenameFile = "campl_rename_file" (Bytes, Bytes) -> Resource, can_fail: false;
    RemoveFile = "campl_remove_file" (Bytes) -> Resource, can_fail: false;
    /// The kind, the size, and the time of the last change.
    Inspect = "campl_inspect" (Bytes) -> Resource, can_fail: false;
    /// The addresses, in numbers, that one with a name stands for.
    Resolve = "campl_resolve" (Text) -> Resource, can_fail: false;
    /// A listener and its address.
    Listen = "campl_listen" (Text) -> Resource, can_fail: false;
    /// A reader, a writer and the other side's address. It is done at once.
    Accept = "campl_accept" (Resource) -> Resource, can_fail: false;
    AcceptWait = "campl_accept_wait" (Resource) -> Signal, can_fail: false;
    /// A reader and a writer. Once that can write, `Connected` tells whether it has worked.
    Connect = "campl_connect" (Text) -> Resource, can_fail: false;
    Connected = "campl_connected" (Resource) -> Resource, can_fail: false;
    /// Takes a folder, and the variables and the arguments, each ended by a zero. A writer, two readers and a child.
    StartCommand = "campl_start_command" (Bytes, Bytes, Bytes) -> Resource, can_fail: false;
    /// The status, or else the negated number of the signal that ended it.
    ChildExit = "campl_child_exit" (Resource) -> Resource, can_fail: false;
    /// The number of the signal.
    NextInterrupt = "campl_next_interrupt" () -> Resource, can_fail: false;
    /// Each name and its value. Like the next, it is done at once.
    Variables = "campl_variables" () -> Resource, can_fail: false;
    RawArguments = "campl_raw_arguments" () -> Resource, can_fail: false;

    /// What the sessions of an offer share, given its name and the description of its type.
    RemoteOffer = "campl_remote_offer" (Text, Text) -> Resource, can_fail: false;
    /// Like the next, it takes an address for messages, and gives the root lane of a new session.
    RemoteAnswer = "campl_remote_answer" (Text, Resource) -> Resource, can_fail: false;
    RemoteCall = "campl_remote_call" (Text, Text, Text) -> Resource, can_fail: false;
    /// The session of a lane.
    RemoteLink = "campl_remote_link" (Resource) -> Resource, can_fail: false;
    /// Takes a session, its reader and its writer. A [`super::Pumping`], or a time to wait for the reader until.
    RemoteHear = "campl_remote_hear" (Resource, Resource, Resource) -> Int, can_fail: false;
    RemoteSpeak = "campl_remote_speak" (Resource, Resource) -> Int, can_fail: false;
    RemoteOutputWait = "campl_remote_output_wait" (Resource) -> Signal, can_fail: false;
    /// Like the next, it gives 0 if the lane is ready, and else a [`super::Progress`].
    LaneOpening = "campl_lane_opening" (Resource) -> Int, can_fail: false;
    LaneRoom = "campl_lane_room" (Resource) -> Int, can_fail: false;
    /// Waits until anything may have changed.
    LaneWait = "campl_lane_wait" (Resource) -> Signal, can_fail: false;
    /// False if the message is too long.
    LaneSend = "campl_lane_send" (Bytes, Resource) -> Bool, can_fail: false;
    /// Appends the next message. If there is none, `LaneWasLost` tells whether any can come.
    LaneReceive = "campl_lane_receive" (Front, Resource) -> Bytes, can_fail: false;
    LaneWasLost = "campl_lane_was_lost" (Resource) -> Bool, can_fail: false;
    /// The number of the new lane, which `LaneBeside` must be given.
    LaneFork = "campl_lane_fork" (Resource) -> Int, can_fail: false;
    /// The same, or else a [`super::Progress`].
    LaneSplit = "campl_lane_split" (Resource) -> Int, can_fail: false;
    LaneBeside = "campl_lane_beside" (Int, Resource) -> Resource, can_fail: false;
    LaneFinish = "campl_lane_finish" (Resource) -> Unit, can_fail: false;
    LaneCancel = "campl_lane_cancel" (Text, Text, Resource) -> Unit, can_fail: false;
    /// Loses the session, for a message that is malformed.
    LaneCondemn = "campl_lane_condemn" (Resource) -> Unit, can_fail: false;
    /// A job whose parts are a [`super::Verdict`], a place and a message.
    LaneLoss = "campl_lane_loss" (Resource) -> Resource, can_fail: false;
    /// Like the next, a job that takes an address and a name. A reader and a writer.
    BrokerCall = "campl_broker_call" (Text, Text) -> Resource, can_fail: false;
    /// A subscription.
    BrokerOffer = "campl_broker_offer" (Text, Text) -> Resource, can_fail: false;
    /// The reader and the writer of a subscription's next caller.
    BrokerAccept = "campl_broker_accept" (Resource) -> Resource, can_fail: false;

    /// In microseconds, like the next.
    WallTime = "campl_wall_time" () -> Int, can_fail: false;
    MonotonicTime = "campl_monotonic_time" () -> Int, can_fail: false;
    /// The same, but by the clock of the timers, which a seed makes virtual.
    TimerTime = "campl_timer_time" () -> Int, can_fail: false;
    RandomSeed = "campl_random_seed" () -> Int, can_fail: false;

    /// Opens the log of a traced run, at this path.
    TraceStart = "campl_trace_start" (String) -> Unit, can_fail: true;
    /// Whether the log has fewer than [`TRACE_LIMIT`] events.
    TraceIsOn = "campl_trace_is_on" () -> Bool, can_fail: false;
    /// The address of an end. From now on, those in a pool keep theirs.
    TraceAddress = "campl_trace_address" (HeldEnd) -> Int, can_fail: false;
    /// Logs a process, a site and some text, and gives the position of that event in the log.
    TraceEvent = "campl_trace_event" (Int, Int, String) -> Int, can_fail: true;
}
