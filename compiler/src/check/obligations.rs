//! Rules about a type that can be judged only once inference has found that type.

use super::Checker;
use super::packed::Sequence;
use super::processes::Channel;
use super::solver::Shape;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::typed::{Type, TypeKind, TypeTable, is_operator};

pub enum Obligation<'a> {
    Operands(Operands<'a>),
    /// The operands of `==` or `/=` hold no record and no stored process.
    Comparable(Type, Span),
    /// A string literal or a `++` is of a packed type, or else a list.
    Sequence(Sequence, Type, Span),
    /// A raced channel is about to receive.
    Receives(Channel<'a>, Span),
    /// A match with no phrases is over a type with no values.
    NoValues(Type, Span),
    /// An `hcase` with no arms is on a channel that receives a handle.
    Offers(Channel<'a>, Span),
}

/// The operands of an operator that works on several types.
#[derive(Clone, Copy)]
pub struct Operands<'a> {
    pub operator: &'a str,
    pub span: Span,
    pub ty: Type,
    /// It is an ordering, which also takes Chars and strings, rather than arithmetic.
    pub orders: bool,
}

impl<'a> Checker<'a> {
    /// Judges the obligations since `mark`, as far as the innermost group decides them. Unless
    /// this `is_final`, code that is still to be checked may decide the others.
    pub(super) fn settle_obligations(&mut self, mark: usize, is_final: bool) {
        let is_unknown = |checker: &Self, ty| matches!(checker.solver.shape(ty), Shape::Unknown);
        self.settle_sequences(mark, is_final);
        for obligation in self.obligations.split_off(mark) {
            match obligation {
                Obligation::Sequence(..) => self.obligations.push(obligation),
                // Uses of the definition may still decide, so it must not generalise this.
                Obligation::Operands(operands) if !is_final && is_unknown(self, operands.ty) => {
                    self.solver.limit_level(operands.ty, self.solver.level - 1);
                    self.obligations.push(obligation);
                }
                Obligation::Receives(channel, _) | Obligation::Offers(channel, _)
                    if !is_final
                        && is_unknown(self, channel.ty)
                        && !self.solver.is_local_unknown(channel.ty) =>
                {
                    self.obligations.push(obligation);
                }
                Obligation::Comparable(..) | Obligation::NoValues(..) if !is_final => {
                    self.obligations.push(obligation)
                }
                Obligation::Operands(operands) => _ = self.judge_operands(operands),
                Obligation::Comparable(ty, span) => self.judge_comparable(ty, span),
                Obligation::Receives(channel, span) => self.judge_raced(channel, span),
                Obligation::NoValues(ty, span) => self.judge_no_values(ty, span),
                Obligation::Offers(channel, span) => self.judge_no_arms(channel, span),
            }
        }
    }

    /// Gives whether the operator takes that type. Where nothing has decided, the type is `Int`.
    pub(super) fn judge_operands(&mut self, operands: Operands) -> bool {
        let Operands {
            operator,
            span,
            ty,
            orders,
        } = operands;
        let fits = match self.solver.shape(ty) {
            Shape::Error | Shape::Known(TypeKind::Int | TypeKind::Double) => true,
            Shape::Unknown => {
                let int = self.solver.known(TypeKind::Int, span);
                self.solver.decide(ty, int);
                self.defaulted.insert(Some(span));
                true
            }
            Shape::Known(TypeKind::Char) => orders,
            Shape::Known(&TypeKind::List(item)) if orders => {
                let char = self.solver.known(TypeKind::Char, span);
                self.solver.unify(item, char).is_ok()
            }
            Shape::Known(kind) => orders && kind.is_slice(),
        };
        if !fits {
            let takes = if orders {
                "Ints, Doubles, Chars and strings"
            } else {
                "Ints and Doubles"
            };
            let help = match self.solver.kind(ty) {
                Some(TypeKind::List(_)) if operator == "+" => {
                    "Strings and lists are joined with `++`.".to_owned()
                }
                Some(&TypeKind::Variable(variable)) => self.variable_help(variable),
                Some(TypeKind::Bool) if orders => {
                    "Comparisons do not chain: write `a < b && b < c`.".to_owned()
                }
                _ if orders => {
                    "To order other values, write a function that compares them.".to_owned()
                }
                Some(TypeKind::Char) => {
                    "The Prelude converts between a `Char` and its number.".to_owned()
                }
                _ if !is_operator(operator) => {
                    "For other types, write a function of your own.".to_owned()
                }
                _ => format!(
                    "For other types, define an operator with a longer name, such as \
                     `{operator}#`."
                ),
            };
            let shown = self.show(ty);
            self.report(
                Diagnostic::error(
                    Code::WrongOperands,
                    format!("`{operator}` does not work on `{shown}`"),
                )
                .label(span, format!("this works on {takes}"))
                .help(help),
            );
        }
        fits
    }
}
