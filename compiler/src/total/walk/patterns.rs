//! What a match tells: of the row that is taken, and of those before it that were not.

use super::{Use, Walk};
use crate::total::numbers::constant;
use crate::total::values::{Constructor, Term, Value};
use crate::typed::*;

impl<'a> Walk<'a> {
    /// Goes through the body of each row. `subject` is the expression that is matched, if there is one.
    pub(super) fn rows<Body>(
        &mut self,
        values: &[Value],
        rows: &'a [Phrase<Body>],
        subject: Option<&'a Expr>,
        mut body: impl FnMut(&mut Self, &'a Body),
    ) {
        let start = self.known.mark();
        for row in rows {
            let mut tests = Some(Vec::new());
            let before = self.known.mark();
            for (pattern, value) in row.patterns.iter().zip(values) {
                self.bind(pattern, value, &mut tests);
            }
            if let ([pattern], Some(subject)) = (&row.patterns[..], subject) {
                self.note_definition(pattern, subject);
            }
            let truth = match row.patterns.first().map(|it| &it.kind) {
                Some(&PatternKind::Literal(Literal::Bool(truth))) => subject.map(|it| (it, truth)),
                _ => None,
            };
            let matched = self.known.mark();
            tests.iter().flatten().for_each(|&(term, number)| {
                self.known
                    .assume(Operator::Equal, term, constant(number), true)
            });
            truth
                .into_iter()
                .for_each(|(subject, truth)| self.assume(subject, truth));
            if let Some(guard) = &row.guard {
                self.expr(guard, Use::ANY);
                self.assume(guard, true);
            }
            body(self, &row.body);
            // A row that has just one way to fail has failed in that way. All else about it holds of any value.
            self.known
                .forget_since(if tests.is_some() { matched } else { before });
            match (tests.as_deref(), &row.guard, truth) {
                (Some([]), Some(guard), _) => self.assume(guard, false),
                (Some(&[(term, number)]), None, _) => {
                    self.known
                        .assume(Operator::Equal, term, constant(number), false)
                }
                (_, None, Some((subject, truth))) => self.assume(subject, !truth),
                _ => {}
            }
        }
        self.known.forget_since(start);
    }

    pub(super) fn note_definition(&mut self, pattern: &Pattern, value: &'a Expr) {
        if let PatternKind::Bind(local) = pattern.kind {
            self.definitions.insert(local, value);
        }
    }

    pub(super) fn bind_all(&mut self, pattern: &Pattern, value: &Value) {
        self.bind(pattern, value, &mut None);
    }

    /// `tests` gets the Ints that must equal numbers, unless the pattern can also fail in another way.
    fn bind(&mut self, pattern: &Pattern, value: &Value, tests: &mut Option<Vec<(Term, i64)>>) {
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(local) => _ = self.locals.insert(*local, value.clone()),
            PatternKind::Named(local, inner) => {
                self.locals.insert(*local, value.clone());
                self.bind(inner, value, tests);
            }
            PatternKind::Literal(literal) => match (literal, value.term(), tests.as_mut()) {
                (&Literal::Int(number), Some(term), Some(tests)) => tests.push((term, number)),
                _ => *tests = None,
            },
            PatternKind::Tuple(parts) => self.bind_fields(value, Constructor::Tuple, parts, tests),
            PatternKind::Construct(member, parts) => {
                tests.take_if(|_| self.program.declarations[member.declaration].members.len() > 1);
                self.bind_fields(value, Constructor::Declared(*member), parts, tests);
            }
            PatternKind::List(items, tail) => {
                *tests = None;
                let mut rest = value.clone();
                for item in items {
                    let fields = self
                        .known
                        .open(&rest, Constructor::Cons, &[item.ty, pattern.ty]);
                    self.bind(item, &fields[0], tests);
                    rest = fields[1].clone();
                }
                match tail {
                    Some(tail) => self.bind(tail, &rest, tests),
                    None => _ = self.known.open(&rest, Constructor::Nil, &[]),
                }
            }
            PatternKind::Record(whole, fields) => {
                *tests = None;
                self.locals
                    .extend(whole.map(|local| (local, value.clone())));
                for (_, field) in fields {
                    let value = self.known.unknown(field.ty);
                    self.bind(field, &value, tests);
                }
            }
        }
    }

    fn bind_fields(
        &mut self,
        value: &Value,
        constructor: Constructor,
        parts: &[Pattern],
        tests: &mut Option<Vec<(Term, i64)>>,
    ) {
        let fields = self.known.open(
            value,
            constructor,
            &Vec::from_iter(parts.iter().map(|it| it.ty)),
        );
        parts
            .iter()
            .zip(&fields)
            .for_each(|(part, field)| self.bind(part, field, tests));
    }
}
