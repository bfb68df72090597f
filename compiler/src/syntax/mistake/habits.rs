//! Advice for what other languages would have accepted.

use super::Scene;
use crate::syntax::ast::TypeSort;
use crate::syntax::grammar::Rule;
use crate::syntax::token::{Block, KEYWORDS, Kind};

pub fn type_definition_shape(sort: TypeSort) -> &'static str {
    match sort {
        TypeSort::Data => {
            "Write `data Name(A) -> S =`, and under it lines like `Constructor :: A, S -> S`."
        }
        TypeSort::Codata => {
            "Write `codata S -> Name(A) =`, and under it lines like `Destructor :: S -> A`."
        }
        TypeSort::Protocol => {
            "Write `protocol Name(A | ) => S =`, and under it lines like `Handle :: Put(A | S) => S`."
        }
        TypeSort::Coprotocol => {
            "Write `coprotocol S => Name(A | ) =`, and under it lines like `Handle :: S => Get(A | S)`."
        }
    }
}

impl Scene<'_> {
    pub(super) fn habit(&self) -> Option<String> {
        if self.is_foreign_comment() {
            return Some("A comment starts with `--`, or stands between `{-` and `-}`.".to_owned());
        }
        self.misspelt_keyword()
            .or_else(|| self.wrong_case())
            .or_else(|| {
                self.statement_habit()
                    .or_else(|| self.expression_habit())
                    .map(str::to_owned)
            })
    }

    pub(super) fn is_foreign_comment(&self) -> bool {
        let opens =
            |offset| self.spelt(offset).starts_with("//") || self.spelt(offset).starts_with("/*");
        let opens_ml = |offset| {
            self.kind(offset) == Kind::LeftParen && self.spelt(offset + 1).starts_with('*')
        };
        let start = self.tokens[..self.at]
            .iter()
            .rev()
            .position(|token| token.starts_line);
        (0..=start.map_or(0, |back| back as isize + 1)).any(|back| opens(-back) || opens_ml(-back))
    }

    fn misspelt_keyword(&self) -> Option<String> {
        let is_after_command_word = self.expects(Rule::JOIN);
        let word = self.spelt(if is_after_command_word { -1 } else { 0 });
        let keyword = match word {
            "import" | "open" | "require" => "include",
            "fn" | "func" | "function" | "def" => "fun",
            "process" => "proc",
            "newtype" | "enum" | "struct" | "datatype" => "data",
            "send" | "write" => "put",
            "recv" | "receive" | "read" => "get",
            "match" => "case",
            "elif" | "elsif" | "elseif" => "else if",
            _ => KEYWORDS.iter().copied().find(|keyword| {
                word.len() > 2
                    && keyword.len() > 2
                    && *keyword != word
                    && strsim::damerau_levenshtein(&word.to_lowercase(), keyword) <= 1
            })?,
        };
        let fits = match Kind::keyword(keyword).unwrap_or(Kind::Else) {
            kind if kind.starts_statement() => self.expects_definition(),
            Kind::Then => self.expects(Rule::THEN),
            Kind::Else => self.expects(Rule::ELSE),
            Kind::Into => self.expects(Rule::INTO),
            kind => is_after_command_word && (kind.starts_command() || kind == Kind::Case),
        };
        fits.then(|| format!("Did you mean `{keyword}` instead of `{word}`?"))
    }

    fn wrong_case(&self) -> Option<String> {
        let word = self.spelt(0);
        let mut letters = word.chars();
        let (first, rest) = (letters.next()?, letters.as_str());
        match self.kind(0) {
            Kind::Upper if self.expects(Rule::LOWER) || self.expects(Rule::channels) => {
                Some(format!(
                    "Functions, processes and channels start with a small letter: `{}{rest}`.",
                    first.to_lowercase()
                ))
            }
            Kind::Lower if self.expects(Rule::UPPER) || self.expects_type() => Some(format!(
                "Types, type variables, constructors, handles and modules start with a capital: `{}{rest}`.",
                first.to_uppercase()
            )),
            _ => None,
        }
    }

    fn statement_habit(&self) -> Option<&'static str> {
        use Kind::*;
        let found = self.kind(0);
        let sort = match self.definition() {
            Some(Data) => Some(TypeSort::Data),
            Some(Codata) => Some(TypeSort::Codata),
            Some(Protocol) => Some(TypeSort::Protocol),
            Some(Coprotocol) => Some(TypeSort::Coprotocol),
            _ => None,
        };
        let is_after_type = self.expects(Rule::TENSOR);

        Some(match found {
            Where => "`where` belongs to `defn`; for local definitions write `let … in …`.",
            _ if self.misreads_block() => {
                "Among commands, `let` binds a value: `let x = value`; define functions outside the process."
            }
            In if self.is_in(Block::Bindings) || self.is_in(Block::Commands) => {
                "Among commands, `let x = value` takes no `in`: the next command goes on the next line."
            }
            Upper | LeftSquare if is_after_type && self.kind(-1) == Upper => {
                "The arguments of a type stand in brackets, as in `Maybe(Int)`, and commas separate types."
            }
            Bar if self.definition() == Some(Alias) => {
                "An alias names one type. For a choice of constructors, write `data Name -> S =`, and under it lines like `Constructor :: A -> S`."
            }
            Colons if self.is_in(Block::Locals) && self.expects(Rule::EQUALS) => {
                "A binding takes no signature: write `let name = value`."
            }
            _ if self.is_in(Block::Locals) && self.expects(Rule::AT) && found.starts_value() => {
                "A local function is `let fun name = x, y -> result`, or `let name = \\x, y -> result`."
            }
            _ if self.expects_definition() && !self.is_in_heading() => {
                "A definition starts with `fun`, `proc`, `data`, `codata`, `protocol`, `coprotocol`, `type`, `defn` or `include`."
            }
            _ if sort.is_some() && (self.is_in_heading() || self.is_in(Block::Members)) => {
                type_definition_shape(sort?)
            }
            Arrow
                if is_after_type
                    && (self.expects(Rule::RIGHT_PAREN)
                        || matches!(self.definition(), Some(Fun | Alias))) =>
            {
                "Commas separate the parameters, as in `A, B -> C`. A function as a value is a `Fun(A, B)` or a `Fun2(A, B, C)`."
            }
            Equals if is_after_type && self.expects(Rule::ARROW) => {
                "The type of a function with no parameters is `-> Result`."
            }
            Colon if self.is_in_heading() => "A signature starts with two colons, `::`.",
            _ if self.kind(-2) == Fun && found.starts_value() => {
                "The parameters come after the `=`: `fun name = x, y -> result`."
            }
            _ if self.kind(-2) == Proc && found.starts_value() => {
                "The parameters come after the `=`: `proc name = values | inputs => outputs -> commands`."
            }
            _ => return None,
        })
    }

    fn expression_habit(&self) -> Option<&'static str> {
        use Kind::*;
        let (found, previous) = (self.kind(0), self.kind(-1));
        let is_after_operand = self.expects(Rule::OPERATOR) && previous.ends_value();
        let is_after_pattern = self.expects(Rule::COLON) && !is_after_operand;
        let starts_item = self.at == self.item.start;
        Some(match found {
            _ if self.spelt(-1) == "match" || (found == With && is_after_operand) => {
                "Write `case value of`, and under it `pattern -> …`."
            }
            _ if self.expects_only_colon() && previous == Upper => {
                "A phrase of a `fold` or an `unfold` is `Name : patterns -> result`, with no brackets."
            }
            _ if self.is_in(Block::Arms)
                && self
                    .item_tokens()
                    .iter()
                    .take(2)
                    .map(|it| it.kind)
                    .eq([Upper, Colon])
                && self.expects(Rule::ARROW)
                && !self.expects(Rule::COMMA) =>
            {
                "In a `case`, the fields of a constructor stand in brackets: `Name(a, b) -> result`."
            }
            _ if previous == Hput && !self.is_at_end() && found != On => {
                "`hput` sends a handle, which starts with a capital. Send a value with `put`."
            }
            Into if self.expects(Rule::AS) => {
                "`into` goes with `split`, which keeps both new channels. `fork channel as` gives one to each of two phrases."
            }
            As if self.expects(Rule::INTO) => {
                "`as` goes with `fork`. To keep both new channels, write `split channel into first, second`."
            }
            Neg if self.expects_command() => "`neg` stands on the right: `a |=| neg b`.",
            _ if self.spelt(0) == "<-" => {
                "Receive with `get x on channel`, and name a value with `let x = value`."
            }
            Equals if self.expects(Rule::JOIN) => "Name a value with `let x = value`.",
            Equals if is_after_operand => "`==` compares; a field of a record is given with `:=`.",
            Equals | FatArrow if self.expects(Rule::ARROW) => "Write `->` before the body.",
            Colons if is_after_operand || is_after_pattern => {
                "One colon builds a list, `x : xs`; only a definition takes a signature."
            }
            And if is_after_operand => "Write `&&`.",
            Lower if is_after_operand && self.spelt(0) == "or" => "Write `||`.",
            Lower if is_after_operand && self.spelt(0) == "mod" => "Write `%`.",
            Bar if starts_item && self.is_in(Block::Arms) => {
                "No `|` stands before a pattern: each starts a line of its own."
            }
            Bar if self.is_in(Block::Arms) && self.expects(Rule::ARROW) => {
                "A guard is written `pattern if condition -> …`, and each pattern has a phrase of its own."
            }
            Bar if self.definition() == Some(Fun) && (starts_item || self.expects(Rule::ARROW)) => {
                "A guard is written `patterns if condition -> result`. Only a `proc` has channels."
            }
            Bar if is_after_operand && self.expects(Rule::RIGHT_SQUARE) => {
                "There are no list comprehensions; use the Prelude's `map` and `filter`."
            }
            Dot if self.kind(1) == Dot => {
                "There are no ranges; use the Prelude's `range(low, high)`."
            }
            Dot if previous == Int => "A Double has digits on both sides of its point: `1.0`.",
            Dot if self.kind(1) == Int => "A Double has digits on both sides of its point: `0.5`.",
            Dot if is_after_operand => {
                "A destructor takes the record as its last argument: `Field(record)`."
            }
            LeftBrace if self.expects_expression() => {
                "A record stands in round brackets: `(Field := value, Other := value)`."
            }
            Fun if self.expects_expression() => {
                "A function without a name is written `\\x -> result`."
            }
            Semicolon if self.expects(Rule::RIGHT_SQUARE) => "Commas separate the items of a list.",
            Do if self.expects_expression() => {
                "`do` and commands belong in a `proc`; the body of a function is one expression."
            }
            kind if kind.starts_command() && kind != On && self.expects_expression() => {
                "A command gives no value, and belongs in a `proc`; `get x on channel` names what it receives."
            }
            _ if previous == Operator && (self.kind(-2) == LeftParen || found == RightParen) => {
                "An operator takes both its operands or none: write `\\x -> x + 1`, or `(+)`."
            }
            _ if self.is_in(Block::Locals) && self.is_at_end() && self.expects(Rule::EQUALS) => {
                "Each line of a `let` is `pattern = value` or a definition, and `in` comes before the result."
            }
            kind if kind.starts_value()
                && matches!(previous, Lower | Upper)
                && is_after_operand
                && !self.expects(Rule::ON) =>
            {
                "Arguments stand in brackets, with commas between them: `f(x, y)`."
            }
            kind if kind.starts_value() && previous == Upper && is_after_pattern => {
                "The fields of a constructor stand in brackets: `Just(x)`."
            }
            kind if kind.starts_value() && self.expects(Rule::COMMA) && previous.ends_value() => {
                "Is a comma missing before this?"
            }
            _ => return None,
        })
    }
}
