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
    E0002 BinaryFile,
    E0003 FileTooLarge,
    E0004 UnwritableOutput,
    E0010 StrayCharacter,
    E0011 TypographicCharacter,
    E0012 Unclosed,
    E0013 StrayCommentEnd,
    E0014 BadLiteral,
    E0020 Syntax,
    E0021 Indentation,
    E0022 UnbalancedBracket,
    E0023 MissingSeparator,
    E0024 ReservedWord,
    E0025 NestedTooDeeply,

    // E01xx: modules.
    E0101 MissingModule,
    E0102 IncludeCycle,
    E0103 NestedInclude,

    // E02xx to E08xx: the checker.

    // E09xx: the back end.
    E0901 NoRun,
    E0902 NotAService,
}
