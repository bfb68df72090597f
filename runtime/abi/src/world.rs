//! The numbers that the library's services and their primitives agree on. `Devices.campl` knows them.

/// What became of a read or a write that moved no bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Progress {
    Ended = 0,
    MustWait = -1,
    Failed = -2,
}

/// What became of a job. The rest are in the order of `Io.Fault`.
#[repr(i64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    MustWait = -1,
    Done = 0,
    NotFound,
    Denied,
    Exists,
    WrongKind,
    NoSpace,
    TooManyFiles,
    Refused,
    Reset,
    InUse,
    TimedOut,
    Invalid,
    Other,
}

/// How a file is opened for writing, in the order of `Files.Mode`.
#[repr(u64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WriteMode {
    Truncate,
    Append,
    Replace,
}

/// In the order of `Files.Kind`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    File,
    Folder,
    Link,
    Other,
}

/// What a process that moves the bytes of a session does next.
#[repr(i64)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pumping {
    Ended = 0,
    /// For the socket.
    MustWait = -1,
    /// It waits for the session to have something to say.
    Idle = -2,
    Again = -3,
}
