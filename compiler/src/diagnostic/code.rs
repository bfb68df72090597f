//! The catalogue of diagnostic codes. A number, once published, keeps its meaning.

macro_rules! codes {
    ($($number:ident $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub fn number(self) -> &'static str {
                match self {
                    $(Code::$name => stringify!($number),)*
                }
            }
        }
    };
}

codes! {
    // E00xx: files and syntax.
    E0001 UnreadableFile,

    // E01xx: modules.
    E0101 MissingModule,
    E0102 IncludeCycle,

    // E02xx to E08xx: the checker.

    // E09xx: the back end.
    E0901 NoRun,
    E0902 NotAService,
}
