//! Writes the code that orders two values: by constructor, and then field by field.

use super::dictionary::{Deriver, Operation, Scope, Variant};
use crate::abi::{Primitive, Slot};
use crate::typed::*;

impl Deriver<'_> {
    pub fn compare_simple(&mut self, ty: Type, operands: [LocalId; 2]) -> Expr {
        let build = &mut self.build;
        let same = build.int(0);
        match build.program.types[ty] {
            TypeKind::Int | TypeKind::Char | TypeKind::List(_) => {
                let operands = operands.map(|local| build.read(local));
                build.primitive(Primitive::Order, operands.into())
            }
            ref kind if kind.is_slice() => {
                let operands = operands.map(|local| build.read(local));
                build.primitive(Primitive::CompareBytes, operands.into())
            }
            // NaN, which alone differs from itself, equals itself here and comes after all numbers.
            TypeKind::Double => {
                let is_nan = operands.map(|it| self.test(Operator::NotEqual, [it, it]));
                let tie = self.false_first(is_nan);
                self.by_order(operands, tie)
            }
            TypeKind::Bool => {
                let operands = operands.map(|local| build.read(local));
                self.false_first(operands)
            }
            _ => {
                let message = build.string("records and stored processes cannot be compared");
                let failure = build.primitive(Primitive::Fail, vec![message]);
                let nothing = build.local("nothing", failure.ty);
                build.with(nothing, failure, same)
            }
        }
    }

    /// `tie` decides where neither `<` nor `>` holds.
    fn by_order(&mut self, operands: [LocalId; 2], tie: Expr) -> Expr {
        let [before, after] = [-1, 1].map(|sign| self.build.int(sign));
        let [less, greater] = [Operator::Less, Operator::Greater].map(|it| self.test(it, operands));
        let otherwise = self.build.choice(greater, after, tie);
        self.build.choice(less, before, otherwise)
    }

    fn false_first(&mut self, conditions: [Expr; 2]) -> Expr {
        let build = &mut self.build;
        let [left, right] = conditions.map(|condition| {
            let [one, zero] = [1, 0].map(|rank| build.int(rank));
            build.choice(condition, one, zero)
        });
        build.binary(Operator::Subtract, left, right)
    }

    fn test(&mut self, operator: Operator, operands: [LocalId; 2]) -> Expr {
        let build = &mut self.build;
        let bool = build.slot_type(Slot::Bool);
        let operands = Box::new(operands.map(|local| build.read(local)));
        build.expr(ExprKind::Binary(operator, build.span, operands), bool)
    }

    pub fn compare_variants(
        &mut self,
        ty: Type,
        variants: &[Variant],
        [left, right]: [LocalId; 2],
        scope: &Scope,
    ) -> Expr {
        // The rank of the right value is written once, in a function, or the code would be square.
        let rank = self.rank_function(ty, variants);
        let rows = variants.iter().map(|variant| {
            let (left_pattern, left_fields) = self.take_apart(ty, variant);
            let (right_pattern, right_fields) = self.take_apart(ty, variant);
            let mut rows = vec![Phrase {
                guard: None,
                patterns: vec![right_pattern],
                body: self.compare_fields(&left_fields, &right_fields, scope),
            }];
            let build = &mut self.build;
            if variants.len() > 1 {
                let own = build.int(variant.index.into());
                let call = ExprKind::Call(rank.clone(), vec![build.read(right)]);
                let other = build.expr(call, own.ty);
                let difference = build.binary(Operator::Subtract, own, other);
                rows.push(build.arm(PatternKind::Wildcard, ty, difference));
            }
            Phrase {
                guard: None,
                patterns: vec![left_pattern],
                body: build.case(build.read(right), rows),
            }
        });
        let rows = rows.collect();
        self.build.case(self.build.read(left), rows)
    }

    /// A local function from a `ty` to the position of its constructor.
    fn rank_function(&mut self, ty: Type, variants: &[Variant]) -> Instance<FunctionId> {
        let phrases = variants.iter().map(|variant| Phrase {
            guard: None,
            patterns: vec![self.take_apart(ty, variant).0],
            body: self.build.int(variant.index.into()),
        });
        let function = Function {
            phrases: phrases.collect(),
            name: "rank".to_owned(),
            span: self.build.span,
            nested: true,
            generics: Vec::new(),
            parameters: vec![ty],
            result: self.build.slot_type(Slot::Int),
        };
        let id = self.build.program.functions.push(function);
        let type_arguments = Vec::new();
        Instance { id, type_arguments }
    }

    /// The last pair is compared in a tail call, so a long list takes no stack.
    fn compare_fields(&mut self, left: &[LocalId], right: &[LocalId], scope: &Scope) -> Expr {
        let mut later = None;
        for (&left, &right) in left.iter().zip(right).rev() {
            let ty = self.build.program.locals[left].ty;
            let sign = self.apply(Operation::Compare, ty, [left, right], scope);
            let build = &mut self.build;
            later = Some(match later {
                None => sign,
                Some(later) => {
                    let decided = build.local("sign", sign.ty);
                    let rows = vec![
                        build.arm(PatternKind::Literal(Literal::Int(0)), sign.ty, later),
                        build.arm(PatternKind::Bind(decided), sign.ty, build.read(decided)),
                    ];
                    build.case(sign, rows)
                }
            });
        }
        later.unwrap_or_else(|| self.build.int(0))
    }
}
