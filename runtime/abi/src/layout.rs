//! The memory that generated code reads and writes directly.

use super::Activity;
use std::cell::Cell;
use std::ffi::{c_char, c_void};
use std::ptr::NonNull;
use std::sync::atomic::{AtomicU32, AtomicUsize};

pub const WORD: usize = 8;

/// The first word of a heap object. Its fields follow: pointers, then floats, then words.
#[repr(C)]
pub struct Header {
    /// Positive while one worker owns the object, [`STATIC`] for a literal, and the negated count,
    /// changed atomically, once several workers can reach it.
    pub count: i32,
    /// The constructor, or for a record the position of its first method in the method table.
    pub tag: u16,
    /// An index into [`Program::shapes`].
    pub shape: u16,
}

pub const STATIC: i32 = 0;

/// A constructor without fields is no object but this odd number.
pub const fn immediate(tag: u32) -> u64 {
    (tag as u64) << 1 | 1
}

/// Nor is a *compact* constructor, whose one field is a word, if that word fits above so many bits of
/// its [`immediate`]. It is an object only if the word does not, so equal values have equal forms.
pub const COMPACT_TAG_BITS: u32 = 8;
/// The constructors that a type may have, for any to be compact.
pub const MAX_COMPACT_TAGS: usize = 1 << (COMPACT_TAG_BITS - 1);

pub const fn compact(tag: u32, word: i64) -> Option<u64> {
    let shifted = word << COMPACT_TAG_BITS;
    match shifted >> COMPACT_TAG_BITS == word {
        true => Some(shifted as u64 | immediate(tag)),
        false => None,
    }
}

pub const NIL_TAG: u32 = 0;
pub const CONS_TAG: u32 = 1;
pub const LIST_CELL_WORDS: usize = 3;

#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub pointers: u32,
    pub floats: u32,
    /// The size of the object, with its header. Zero for an array, which knows its own.
    pub words: u32,
    pub contents: Contents,
}

#[repr(u32)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Contents {
    Fields,
    /// The fields of a record or a stored process, which cannot be compared.
    Captures,
    /// The fields of a [`super::Slice`].
    Slice,
    /// The items of an [`super::Array`].
    Items,
}

/// The first shape of every program, so that the runtime can build strings.
pub const STRING_CELL: Shape = Shape {
    pointers: 1,
    floats: 0,
    words: LIST_CELL_WORDS as u32,
    contents: Contents::Fields,
};

/// What a cell of memory is used for. Each use has its own free lists, which is how a leak is
/// counted without any work while the program runs.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Object,
    Channel,
    Process,
}

/// Larger cells are rare, and come from the system's allocator.
pub const MAX_CELL_WORDS: usize = 32;
pub const LISTS_PER_FAMILY: usize = MAX_CELL_WORDS + 1;
pub const FREE_LISTS: usize = 3 * LISTS_PER_FAMILY;

pub const fn free_list(family: Family, words: usize) -> Option<usize> {
    if words <= MAX_CELL_WORDS {
        Some(family as usize * LISTS_PER_FAMILY + words)
    } else {
        None
    }
}

/// One end of a channel, with the words that wait to be read at it. Only one worker touches it.
#[repr(C)]
pub struct End {
    /// Gone once the other end is closed.
    pub peer: Cell<Option<NonNull<End>>>,
    /// The process to wake when a word arrives.
    pub waiter: Cell<Option<NonNull<Frame>>>,
    /// Word `i` is at `buffer[i]`, and its [`Cargo`] is the byte `i + 1` places before `buffer`.
    pub buffer: Cell<*mut u64>,
    pub read: Cell<u32>,
    pub write: Cell<u32>,
    /// A writer that would pass this asks the runtime for room.
    pub limit: Cell<u32>,
    /// [`CONGESTED`], [`PROXY`], [`ON_LOAN`], [`super::LOST`] and [`super::GUARDED`], and above them the [`HEAVINESS`].
    pub flags: Cell<u8>,
    /// How many races in a row this end was ready for and lost.
    pub passed_over: Cell<u8>,
    pub inline_cargo: Cell<[u8; INLINE_WORDS]>,
    pub inline_buffer: Cell<[u64; INLINE_WORDS]>,
}

/// A bag of ends. It is an end that is its own peer, and whose words are those members that are ready.
#[repr(C)]
pub struct Pool {
    pub end: End,
    /// How many other members it has, and the first of the frames that wait for them.
    pub idle: Cell<usize>,
    pub ushers: Cell<Option<NonNull<Frame>>>,
}

/// Room for a handle and its message, which is all that most channels ever hold.
pub const INLINE_WORDS: usize = 2;

/// The writer has had to wait for room, so the reader tells the runtime when it runs dry.
pub const CONGESTED: u8 = 1;
/// The end stands in for one on another worker.
pub const PROXY: u8 = 2;
/// The end has a large buffer only while words wait there, so the reader likewise tells the runtime.
pub const ON_LOAN: u8 = 4;
/// How many times the end's allowance is halved, because its messages are large.
pub const HEAVINESS: u8 = 0b1110_0000;

/// What a queued word is. Free slots are `Word`, so only pointers cost an extra store.
#[repr(u8)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cargo {
    Word,
    Value,
    End,
}

/// A process that is not running. Its variables follow: ends, then values, then the rest.
#[repr(C)]
pub struct Frame {
    /// The next ready process, or [`WAITING`].
    pub next: Cell<*mut Frame>,
    pub resumption: *const Resumption,
}

pub const FRAME_HEADER_WORDS: usize = size_of::<Frame>() / WORD;

/// Marks a frame that no one has woken yet, so that two writers cannot both wake one race.
pub const WAITING: usize = 1;

/// A place where a process can start or go on.
#[repr(C)]
pub struct Resumption {
    pub code: *const c_void,
    /// Which of the places in `code`.
    pub entry: u32,
    pub ends: u32,
    pub values: u32,
    /// The size of the frame, with its header.
    pub words: u32,
    /// Not zero for a process that finishes its work when the program is stopped.
    pub service: u32,
    /// Not zero if each value in the frame is sure to come with exactly one count.
    pub counts_once: u32,
}

/// How other threads get a worker's attention. The runtime's tests put in a model checker's atomics.
#[repr(C)]
#[derive(Default)]
pub struct Interrupt<Limit = AtomicUsize, Reasons = AtomicU32> {
    /// Functions compare the stack pointer with this, so raising it interrupts them.
    pub stack_limit: Limit,
    /// Processes give way at their next loop or call while this is not zero.
    pub reasons: Reasons,
}

/// The stack limit during an interrupt. No other limit is negative or odd.
pub const RAISED: usize = usize::MAX;

/// Whether the running function could go on with another worker.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mobility {
    Pinned,
    /// It can reach only what it has allocated itself, and values that have been loosened.
    Portable,
    /// It has been moved, and must go back when it returns.
    Away,
}

/// The start of a worker's state. Generated code keeps its address in the pinned register.
#[repr(C)]
pub struct Context<Attention = Interrupt> {
    pub interrupt: Attention,
    /// The processes woken or started most recently, the last one first.
    pub ready: Cell<*mut Frame>,
    pub mobility: Cell<Mobility>,
    /// For generated code, to call its own slow paths with.
    pub stub_arguments: Cell<[u64; 3]>,
    /// Copies of the [`Program`]'s.
    pub constants: *const c_void,
    pub methods: *const c_void,
    pub shapes: *const Shape,
    /// Free cells, linked through their first word.
    pub free: [Cell<*mut u64>; FREE_LISTS],
    /// Free cells of [`LIST_CELL_WORDS`] in the order of their addresses, for a long list to move to.
    pub fresh: Cell<*mut u64>,
    /// By their words, the cells that such a list has left, and those of shared objects, which may lie
    /// among another worker's. They are not used again until they have been swept.
    pub vacated: [Cell<*mut u64>; LISTS_PER_FAMILY],
    pub activity: Cell<Activity>,
    /// Not zero while a process should have its values loosened before it calls a function with any.
    pub loosens: Cell<u64>,
}

/// A `file:line:column` in static memory, ended by a zero byte.
pub type Text = *const c_char;

/// What the generated `main` hands to the runtime.
#[repr(C)]
pub struct Program {
    /// Runs a process, and those that become ready, until none is left or an interrupt comes.
    pub enter: unsafe extern "C" fn(*const Context, *mut Frame),
    pub root: *const Resumption,
    /// Calls [`super::Routine::Courier`], so that a courier is woken like any other process.
    pub courier: *const Resumption,
    /// The same for [`super::Routine::Usher`]. Null unless the program has a pool.
    pub usher: *const Resumption,
    /// Frees what [`super::Routine::Sink`] returns. Null unless the program can lose a channel.
    pub sink: *const Resumption,
    /// Static objects, texts and resumptions.
    pub constants: *const c_void,
    /// The code of each record's methods, and the resumption of each stored process.
    pub methods: *const c_void,
    pub shapes: *const Shape,
}
