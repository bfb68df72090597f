//! Every compound expression is written in brackets, so precedence plays no part.

use super::{Printer, commas};
use crate::generated::tree::{Constructor, Expr, Field, Name, Operator, Pattern, Phrase};

pub(super) fn variable(name: Name) -> String {
    format!("x{}", name.0)
}

impl Printer {
    pub(super) fn phrase(&self, phrase: &Phrase) -> String {
        let patterns = commas(phrase.patterns.iter().map(|pattern| self.pattern(pattern)));
        let text = format!("{patterns} -> {}", self.expr(&phrase.body));
        text.trim().to_owned()
    }

    pub(super) fn exprs(&self, exprs: &[Expr]) -> String {
        commas(exprs.iter().map(|expr| self.expr(expr)))
    }

    /// A binding, a function as a value, or a call of one.
    fn sugared(&self, expr: &Expr) -> Option<String> {
        let applies = |name: &Name| ["App", "App2"].map(Name::built_in).contains(name);
        Some(match expr {
            Expr::Case(value, phrases) if let [Phrase { patterns, body }] = &phrases[..] => {
                let binding = format!("{} = {}", self.pattern(&patterns[0]), self.expr(value));
                format!("(let{} in {})", self.items([binding]), self.expr(body))
            }
            Expr::Record(fields) if applies(&fields[0].destructor) => {
                let Phrase { patterns, body } = &fields[0].phrase;
                let passed = format!("({})", commas(patterns.iter().map(|it| self.pattern(it))));
                let text = self.expr(body);
                let is_name = |it: &&str| !it.is_empty() && !it.contains('(');
                match text.strip_suffix(&passed).filter(is_name) {
                    Some(name)
                        if matches!(
                            body,
                            Expr::Call(..) | Expr::Library(..) | Expr::Construct(..)
                        ) =>
                    {
                        name.to_owned()
                    }
                    _ => format!("(\\{} -> {text})", &passed[1..passed.len() - 1]),
                }
            }
            Expr::Destruct(name, arguments) if applies(name) => {
                let (callee, arguments) = arguments.split_last()?;
                format!("{}({})", self.expr(callee), self.exprs(arguments))
            }
            _ => return None,
        })
    }

    pub(super) fn expr(&self, expr: &Expr) -> String {
        match expr {
            _ if self.sugar
                && let Some(text) = self.sugared(expr) =>
            {
                text
            }
            Expr::Int(n) if *n < 0 => format!("({n})"),
            Expr::Int(n) => n.to_string(),
            Expr::Double(x) if *x < 0.0 => format!("({x:?})"),
            Expr::Double(x) => format!("{x:?}"),
            Expr::Char(c) => format!("{c:?}"),
            Expr::Text(text) | Expr::Bytes(text) => format!("{text:?}"),
            Expr::Variable(name) => variable(*name),
            Expr::Construct(constructor, arguments) => {
                let arguments = arguments.iter().map(|argument| self.expr(argument));
                self.construction(*constructor, arguments.collect())
            }
            Expr::Negate(operand) => format!("(-({}))", self.expr(operand)),
            Expr::Binary(operator, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.expr(operand));
                format!("({left} {} {right})", symbol(*operator))
            }
            Expr::Call(name, arguments) => {
                format!("{}({})", self.global("f", *name), self.exprs(arguments))
            }
            Expr::Library(name, arguments) => format!("{name}({})", self.exprs(arguments)),
            Expr::If(parts) => {
                let [condition, yes, no] = parts.each_ref().map(|part| self.expr(part));
                format!("(if {condition} then {yes} else {no})")
            }
            Expr::Switch(arms) => {
                let arms = arms.iter().map(|(condition, result)| {
                    format!("{} -> {}", self.expr(condition), self.expr(result))
                });
                format!("(switch{})", self.items(arms))
            }
            Expr::Case(subject, phrases) => {
                let phrases = self.items(phrases.iter().map(|phrase| self.phrase(phrase)));
                format!("(case {} of{phrases})", self.expr(subject))
            }
            Expr::Let(function, body) => {
                let definition = self.items([self.function(function)]);
                format!("(let{definition} in {})", self.expr(body))
            }
            Expr::Fold(subject, arms) => {
                let arms = arms.iter().map(|arm| {
                    let constructor = self.construction(arm.constructor, Vec::new());
                    format!("{constructor} : {}", self.phrase(&arm.phrase))
                });
                format!("(fold {} of{})", self.expr(subject), self.items(arms))
            }
            Expr::Record(fields) => format!("({})", commas(self.fields(fields, ":="))),
            Expr::Unfold(seed, pattern, fields) => {
                let fields = self.items(self.fields(fields, ":"));
                let phrase = self.items([format!("{} of{fields}", self.pattern(pattern))]);
                format!("(unfold {} of{phrase})", self.expr(seed))
            }
            Expr::Destruct(name, arguments) => {
                format!("{}({})", self.global("K", *name), self.exprs(arguments))
            }
            Expr::Store(parameter, body) => {
                format!("store({} | {})", variable(*parameter), self.body(body))
            }
        }
    }

    fn fields(&self, fields: &[Field], sign: &str) -> Vec<String> {
        let field = |field: &Field| {
            let destructor = self.global("K", field.destructor);
            format!("{destructor} {sign} {}", self.phrase(&field.phrase))
        };
        fields.iter().map(field).collect()
    }

    pub(super) fn pattern(&self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Anything => "_".into(),
            Pattern::Variable(name) => variable(*name),
            Pattern::Named(name, whole) => format!("{}@{}", variable(*name), self.pattern(whole)),
            Pattern::Guarded(last, guard) => {
                format!("{} if {}", self.pattern(last), self.expr(guard))
            }
            Pattern::Int(n) => n.to_string(),
            Pattern::Char(c) => format!("{c:?}"),
            Pattern::Text(text) | Pattern::Bytes(text) => format!("{text:?}"),
            Pattern::Construct(constructor, parts) => {
                let parts = parts.iter().map(|part| self.pattern(part));
                self.construction(*constructor, parts.collect())
            }
            Pattern::Record(fields) => {
                let fields = fields.iter().map(|(name, pattern)| {
                    format!("{} := {}", self.global("K", *name), self.pattern(pattern))
                });
                format!("({})", commas(fields))
            }
        }
    }

    /// A cons onto a list literal is written as a longer literal, and as a string if it can be.
    fn construction(&self, constructor: Constructor, parts: Vec<String>) -> String {
        match (constructor, &parts[..]) {
            (Constructor::Bool(true), _) => "True".into(),
            (Constructor::Bool(false), _) => "False".into(),
            (Constructor::Tuple, _) => format!("({})", commas(parts)),
            (Constructor::Cons, [head, tail]) => {
                let letter = head.strip_prefix('\'').and_then(|c| c.strip_suffix('\''));
                match (letter, tail.split_at(1)) {
                    (Some(letter), ("[", "]")) => format!("\"{letter}\""),
                    (Some(letter), ("\"", rest)) => format!("\"{letter}{rest}"),
                    (_, ("[", "]")) => format!("[{head}]"),
                    (_, ("[", rest)) => format!("[{head}, {rest}"),
                    _ => format!("({head} : {tail})"),
                }
            }
            (Constructor::Nil | Constructor::Cons, _) => "[]".into(),
            (Constructor::Declared(name), []) => self.global("K", name),
            (Constructor::Declared(name), _) => {
                format!("{}({})", self.global("K", name), commas(parts))
            }
        }
    }
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::Remainder => "%",
        Operator::Power => "^",
        Operator::Append => "++",
        Operator::And => "&&",
        Operator::Or => "||",
        Operator::Equal => "==",
        Operator::Unequal => "/=",
        Operator::Less => "<",
        Operator::AtMost => "<=",
        Operator::Greater => ">",
        Operator::AtLeast => ">=",
    }
}
