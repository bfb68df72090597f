//! Writes the code that shows a value as a program would spell it.

use super::dictionary::{Deriver, Form, Operation, Scope, Variant};
use crate::abi::{Primitive, Slot};
use crate::typed::*;

impl Deriver<'_> {
    pub fn show_simple(&mut self, ty: Type, [value, sink]: [LocalId; 2]) -> Expr {
        let build = &mut self.build;
        let value = build.read(value);
        let text = match build.program.types[ty] {
            TypeKind::Char => return self.emit(Primitive::ShowChar, sink, value),
            TypeKind::List(_) => return self.emit(Primitive::ShowString, sink, value),
            ref kind if kind.packed() == Some(Packed::Text) => {
                return self.emit(Primitive::ShowPackedText, sink, value);
            }
            ref kind if kind.is_slice() => return self.emit(Primitive::ShowBytes, sink, value),
            TypeKind::Int => build.primitive(Primitive::IntToString, vec![value]),
            TypeKind::Double => build.primitive(Primitive::DoubleToString, vec![value]),
            TypeKind::Bool => {
                let [yes, no] = ["True", "False"].map(|name| build.string(name));
                build.choice(value, yes, no)
            }
            TypeKind::Declared(id, _) => {
                let name = format!("<{}>", build.program.declarations[id].name);
                build.string(&name)
            }
            // No value has a type that nothing constrains, so this is a `Store`.
            _ => build.string("<process>"),
        };
        self.emit(Primitive::ShowText, sink, text)
    }

    pub fn show_variants(
        &mut self,
        ty: Type,
        variants: &[Variant],
        [value, sink]: [LocalId; 2],
        scope: &Scope,
    ) -> Expr {
        let name = match variants[0].form {
            Form::List => return self.show_list(ty, variants, [value, sink], scope),
            Form::Tuple(_) => None,
            Form::Data(id) => Some(id),
        };
        let rows = variants.iter().map(|variant| {
            let declarations = &self.build.program.declarations;
            let name = name.map(|id| {
                declarations[id].members[variant.index as usize]
                    .name
                    .clone()
            });
            let (pattern, fields) = self.take_apart(ty, variant);
            let mut before = format!("{}(", name.as_deref().unwrap_or_default());
            let mut pieces = Vec::new();
            for &field in &fields {
                pieces.push(self.text(sink, &before));
                pieces.push(self.show_local(field, sink, scope));
                before = ", ".to_owned();
            }
            let last = match &name {
                _ if !fields.is_empty() => ")",
                Some(name) => name,
                None => "()",
            };
            let last = self.text(sink, last);
            let (patterns, body) = (vec![pattern], self.in_turn(pieces, last));
            Phrase::new(patterns, body)
        });
        let rows = rows.collect();
        self.build.case(self.build.read(value), rows)
    }

    /// `[`, and then a local loop over the items, which is told what stands before the next one.
    fn show_list(
        &mut self,
        ty: Type,
        variants: &[Variant],
        [value, sink]: [LocalId; 2],
        scope: &Scope,
    ) -> Expr {
        let [string, bool] = [Slot::String, Slot::Bool].map(|slot| self.build.slot_type(slot));
        let id = self.build.program.functions.push(Function {
            name: "showItems".to_owned(),
            span: self.build.span,
            nested: true,
            generics: Vec::new(),
            parameters: vec![string, ty],
            result: bool,
            phrases: Vec::new(),
        });
        let items = |build: &mut Builder, before: &str, list| {
            let type_arguments = Vec::new();
            let arguments = vec![build.string(before), build.read(list)];
            build.expr(
                ExprKind::Call(Instance { id, type_arguments }, arguments),
                bool,
            )
        };

        let (empty, _) = self.take_apart(ty, &variants[0]);
        let at_end = Phrase {
            guard: None,
            patterns: vec![self.build.pattern(PatternKind::Wildcard, string), empty],
            body: self.text(sink, "]"),
        };
        let before = self.build.local("before", string);
        let (cell, fields) = self.take_apart(ty, &variants[1]);
        let pieces = vec![
            self.emit(Primitive::ShowText, sink, self.build.read(before)),
            self.show_local(fields[0], sink, scope),
        ];
        let rest = items(&mut self.build, ", ", fields[1]);
        let at_item = Phrase {
            guard: None,
            patterns: vec![self.build.bind(before), cell],
            body: self.in_turn(pieces, rest),
        };
        self.build.program.functions[id].phrases = vec![at_end, at_item];

        let (open, all) = (self.text(sink, "["), items(&mut self.build, "", value));
        self.in_turn(vec![open], all)
    }

    fn show_local(&mut self, value: LocalId, sink: LocalId, scope: &Scope) -> Expr {
        let ty = self.build.program.locals[value].ty;
        self.apply(Operation::Show, ty, [value, sink], scope)
    }

    fn emit(&mut self, primitive: Primitive, sink: LocalId, what: Expr) -> Expr {
        self.build
            .primitive(primitive, vec![self.build.read(sink), what])
    }

    fn text(&mut self, sink: LocalId, text: &str) -> Expr {
        let text = self.build.string(text);
        self.emit(Primitive::ShowText, sink, text)
    }

    /// Stops at the first piece that fills the sink, so the cost of a huge value is bounded.
    fn in_turn(&mut self, pieces: Vec<Expr>, last: Expr) -> Expr {
        pieces.into_iter().rev().fold(last, |rest, piece| {
            let full = self.build.bool(false);
            self.build.choice(piece, rest, full)
        })
    }
}
