//! The catalogue of diagnostic codes. A number, once published, keeps its meaning.

macro_rules! codes {
    ($($number:ident $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Code {
            $($name,)*
        }

        impl Code {
            pub const ALL: &[Code] = &[$(Code::$name,)*];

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
    E0005 Unformatted,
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

    // E02xx: names.
    E0201 UnknownName,
    E0202 OutOfReach,
    E0203 WrongSortOfName,
    E0204 DuplicateName,
    E0205 DuplicateVariable,
    E0206 FunctionAsValue,
    E0207 OuterNameMeant,
    E0208 BuiltInType,
    E0209 BuiltInOperator,
    E0210 ModuleNotIncluded,
    E0211 NotInModule,
    E0212 ListedNameTaken,
    E0213 ModuleNameTaken,
    E0214 AmbiguousName,

    // E03xx: written types and their declarations.
    E0301 WrongSortOfType,
    E0302 TypeArguments,
    E0303 VariableWithArguments,
    E0304 StateVariable,
    E0305 ClauseParameters,
    E0306 RecursiveAlias,

    // E04xx: the types of values.
    E0401 TypeMismatch,
    E0402 ArgumentCount,
    E0403 PatternCount,
    E0404 CyclicType,
    E0405 SignatureTooGeneral,
    E0406 WrongOperands,
    E0407 Incomparable,
    E0408 ForeignMember,
    E0409 FieldPattern,

    // E05xx: coverage.
    E0501 MissingCase,
    E0502 SwitchWithoutTrue,
    E0503 UnreachablePhrase,
    E0504 MissingField,
    E0505 MissingHandle,
    E0506 RepeatedArm,

    // E06xx: the types of channels.
    E0601 WrongCommand,
    E0602 EndsDisagree,
    E0603 ChannelMismatch,
    E0604 WrongSide,
    E0605 ChannelCount,
    E0606 JoinEnds,
    E0607 RaceWithoutReceive,
    E0608 MisplacedPool,
    E0609 IncompleteRace,

    // E07xx: linearity.
    E0701 UnfinishedBlock,
    E0702 CommandAfterEnd,
    E0703 ChannelDropped,
    E0704 ChannelGone,
    E0705 ChannelShared,
    E0706 ChannelHidden,
    E0707 ChannelNotListed,
    E0708 ChannelCaptured,
    E0709 PartCount,
    E0710 PlugEnds,
    E0711 PlugCycle,
    E0712 PlugDisconnected,
    E0713 BranchesDisagree,
    E0714 PoolNotEmpty,
    E0715 CannotRecover,
    E0716 UnguardedMember,

    // E08xx: the checker's limits.
    E0801 TypeTooLarge,
    E0802 MatchTooIntricate,

    // E09xx: the back end.
    E0901 NoRun,
    E0902 NotAService,
    E0903 TooLarge,
    E0904 LinkFailed,
    E0905 CannotTravel,

    // E10xx: totality.
    E1001 MayNotEnd,
    E1002 MaySpin,
    E1003 HiddenRecursion,
    E1004 PartialLibrary,
}

impl std::str::FromStr for Code {
    type Err = &'static str;

    /// Takes `E0201`, `e0201` or `201`.
    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let number = format!("E{:0>4}", text.strip_prefix(['E', 'e']).unwrap_or(text));
        let code = Code::ALL.iter().find(|code| code.number() == number);
        code.copied()
            .ok_or("no diagnostic has this code; `camplc explain` lists them")
    }
}
