//! The words and signs of the language.

use super::words::Word;
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Empty, at the end of the token before, for the braces and semicolons that layout implies.
    pub span: Span,
    /// Counted from 1, with a tab stop every 8 columns.
    pub column: u32,
    pub starts_line: bool,
    /// If it is a name that the grammar may also read as part of a command.
    pub word: Option<Word>,
}

impl Token {
    pub fn is_implied(&self) -> bool {
        self.span.start == self.span.end
    }

    /// A token that is not written, right after this one.
    pub fn then_implied(self, kind: Kind) -> Token {
        Token {
            kind,
            span: Span::at(self.span.file, self.span.end),
            starts_line: false,
            word: None,
            ..self
        }
    }
}

/// What a block holds, as far as the word that opens it tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Block {
    /// After `defn`.
    Group,
    /// After `where`.
    Helpers,
    /// After the `let` of an expression.
    Locals,
    /// After the `let` of a command.
    Bindings,
    /// After the `=` of a type.
    Members,
    /// After the `=` of a function or a process.
    Phrases,
    /// After `of` or `switch`.
    Arms,
    /// After `do`.
    Commands,
    /// After `as`, `race` or `plug`.
    Branches,
}

impl Block {
    pub fn holds_statements(self) -> bool {
        matches!(self, Block::Group | Block::Helpers | Block::Locals)
    }
}

macro_rules! kinds {
    (
        keywords { $($keyword:ident $word:literal)* }
        signs { $($sign:ident $symbol:literal)* }
        classes { $($(#[$doc:meta])* $class:ident $name:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($keyword,)*
            $($sign,)*
            $($(#[$doc])* $class,)*
            Open(Block),
            Close(Block),
        }

        pub const KEYWORDS: &[&str] = &[$($word),*];

        impl Kind {
            pub fn keyword(word: &str) -> Option<Kind> {
                match word {
                    $($word => Some(Kind::$keyword),)*
                    _ => None,
                }
            }

            pub fn sign(symbol: &str) -> Option<Kind> {
                match symbol {
                    $($symbol => Some(Kind::$sign),)*
                    _ => None,
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }

            /// What the grammar calls this kind of token.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$keyword => $word,)*
                    $(Kind::$sign => $symbol,)*
                    $(Kind::$class => $name,)*
                    Kind::Open(_) => "<open>",
                    Kind::Close(_) => "<close>",
                }
            }
        }
    };
}

kinds! {
    keywords {
        And "and" As "as" Case "case" CloseChannel "close" Codata "codata" Coprotocol "coprotocol"
        Data "data" Defn "defn" Do "do" Else "else" Fold "fold" Fork "fork" Fun "fun" Get "get"
        Halt "halt" Hcase "hcase" Hput "hput" If "if" In "in" Include "include" Into "into"
        Let "let" Neg "neg" Of "of" On "on" Plug "plug" Proc "proc" Protocol "protocol" Put "put"
        Race "race" Split "split" Store "store" StoreType "Store" Switch "switch" Then "then"
        Unfold "unfold" Use "use" Where "where" With "with"
    }
    signs {
        LeftParen "(" RightParen ")" LeftSquare "[" RightSquare "]" LeftBrace "{" RightBrace "}"
        Comma "," Semicolon ";" Dot "." Colon ":" Colons "::" Assign ":=" Equals "=" Arrow "->"
        FatArrow "=>" Bar "|" BarEquals "|=" Join "|=|" Par "(+)" Tensor "(*)" Minus "-"
        Underscore "_" Backslash "\\" At "@"
    }
    classes {
        Lower "<lower>" Upper "<upper>" Operator "<operator>"
        Int "<int>" Double "<double>" Char "<char>" String "<string>"
        /// A `:=` that `patterns ->` follows. Telling the two apart early saves backtracking.
        AssignPhrase "<:=phrase>"
        /// An `if` after the patterns of a phrase, which has no `then` and no `else`.
        Guard "<guard>"
        /// The word `type` before the name of an alias. Anywhere else it is a name.
        Alias "<alias>"
        /// Text whose fault has been reported.
        Invalid "<invalid>"
    }
}

impl Kind {
    pub fn starts_type_definition(self) -> bool {
        matches!(
            self,
            Kind::Data | Kind::Codata | Kind::Protocol | Kind::Coprotocol
        )
    }

    pub fn starts_statement(self) -> bool {
        self.starts_type_definition()
            || matches!(
                self,
                Kind::Fun | Kind::Proc | Kind::Alias | Kind::Defn | Kind::Include
            )
    }

    /// Whether only a command can start with this word.
    pub fn starts_command(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Put | Get | Hput | Hcase | Split | Fork | CloseChannel | Halt | On | Plug | Race | Use
        )
    }

    pub fn is_literal(self) -> bool {
        matches!(self, Kind::Int | Kind::Double | Kind::Char | Kind::String)
    }

    /// Whether a pattern or a simple expression can start with this, other than with a minus sign.
    pub fn starts_value(self) -> bool {
        use Kind::*;
        self.is_literal() || matches!(self, Lower | Upper | Underscore | LeftParen | LeftSquare)
    }

    pub fn ends_value(self) -> bool {
        use Kind::*;
        self.is_literal()
            || matches!(
                self,
                Lower | Upper | Underscore | RightParen | RightSquare | Close(_)
            )
    }

    pub fn opens(self) -> bool {
        matches!(
            self,
            Kind::LeftParen | Kind::LeftSquare | Kind::LeftBrace | Kind::Open(_)
        )
    }

    pub fn closes(self) -> bool {
        matches!(
            self,
            Kind::RightParen | Kind::RightSquare | Kind::RightBrace | Kind::Close(_)
        )
    }
}
