//! Writes a constant `Codec(T)` for each type of value that travels.

use super::library::{Library, apply};
use super::structure::{Form, form};
use crate::abi::Slot;
use crate::typed::*;
use rustc_hash::FxHashMap;

/// The destructors of `Codec`, and the constructors of `Decoded`.
const ENCODE: u32 = 0;
const DECODE: u32 = 1;
const DECODED: u32 = 0;
const MALFORMED: u32 = 1;

pub struct Codecs<'a> {
    pub build: Builder<'a>,
    pub library: &'a Library,
    declared: FxHashMap<Type, FunctionId>,
    unwritten: Vec<Type>,
}

/// One way to build a value: a constructor, or else a tuple.
type Variant = (Option<MemberId>, Vec<Type>);

impl<'a> Codecs<'a> {
    pub fn new(build: Builder<'a>, library: &'a Library) -> Self {
        Codecs {
            build,
            library,
            declared: FxHashMap::default(),
            unwritten: Vec::new(),
        }
    }

    /// [`Self::write_all`] must follow.
    pub fn codec(&mut self, ty: Type) -> Expr {
        let result = self
            .build
            .ty(TypeKind::Declared(self.library.codec, vec![ty]));
        let id = *self.declared.entry(ty).or_insert_with(|| {
            self.unwritten.push(ty);
            self.build.program.functions.push(Function {
                name: "codec".to_owned(),
                span: self.build.span,
                nested: false,
                generics: Vec::new(),
                parameters: Vec::new(),
                result,
                phrases: Vec::new(),
            })
        });
        apply(
            &mut self.build,
            Instance {
                id,
                type_arguments: Vec::new(),
            },
            Vec::new(),
        )
    }

    pub fn write_all(&mut self) {
        while let Some(ty) = self.unwritten.pop() {
            let body = match form(self.build.program, ty) {
                Form::Simple(name) => self.library.call(&mut self.build, name, None, Vec::new()),
                Form::Sequence(name, item) => {
                    let codec = self.codec(item);
                    self.library
                        .call(&mut self.build, name, Some(item), vec![codec])
                }
                Form::Tuple(parts) => self.of_variants(ty, &[(None, parts)]),
                Form::Data(all) => self.of_variants(
                    ty,
                    &Vec::from_iter(all.into_iter().map(|(id, fields)| (Some(id), fields))),
                ),
                Form::Converted(plain, conversions) => self.converted(ty, plain, conversions),
                Form::Record | Form::Stored | Form::Unknown => unreachable!("that is an obstacle"),
            };
            self.build.program.functions[self.declared[&ty]].phrases =
                vec![Phrase::new(Vec::new(), body)];
        }
    }

    /// `encode` gets the value and the bytes so far, and `decode` the message and an index.
    fn record(
        &mut self,
        ty: Type,
        encode: impl FnOnce(&mut Self, Expr, LocalId) -> Expr,
        decode: impl FnOnce(&mut Self, LocalId, LocalId) -> Expr,
    ) -> Expr {
        let [bytes, int] = [Slot::Bytes, Slot::Int].map(|slot| self.build.slot_type(slot));
        let [value, out, message, index] =
            [ty, bytes, bytes, int].map(|ty| self.build.local("operand", ty));
        let bodies = [
            encode(self, self.build.read(value), out),
            decode(self, message, index),
        ];
        let operands =
            [[value, out], [message, index]].map(|locals| locals.map(|it| self.build.bind(it)));
        let fields = operands
            .into_iter()
            .zip(bodies)
            .map(|(patterns, body)| vec![Phrase::new(patterns.into(), body)]);
        let codec = self
            .build
            .ty(TypeKind::Declared(self.library.codec, vec![ty]));
        self.build.expr(ExprKind::Record(fields.collect()), codec)
    }

    fn converted(
        &mut self,
        ty: Type,
        plain: Type,
        [sent, received]: [Instance<FunctionId>; 2],
    ) -> Expr {
        self.record(
            ty,
            |this, value, out| {
                let value = apply(&mut this.build, sent, vec![value]);
                this.encode(value, this.build.read(out))
            },
            |this, message, index| {
                this.decode_fields(ty, &[plain], message, index, |build, fields| {
                    apply(build, received, fields)
                })
            },
        )
    }

    /// A constructor is sent as its rank, and then its fields.
    fn of_variants(&mut self, ty: Type, variants: &[Variant]) -> Expr {
        let encode = |this: &mut Self, value, out| {
            let rows: Vec<_> = (0..)
                .zip(variants)
                .map(|(rank, variant)| this.encode_variant(ty, rank, variant, out))
                .collect();
            if rows.is_empty() {
                this.build.read(out)
            } else {
                this.build.case(value, rows)
            }
        };
        let decode = |this: &mut Self, message, index| match variants {
            [tuple @ (None, _)] => this.decode_variant(ty, tuple, message, index),
            _ => this.decode_constructor(ty, variants, message, index),
        };
        self.record(ty, encode, decode)
    }

    fn encode(&mut self, value: Expr, out: Expr) -> Expr {
        let (codec, bytes) = (self.codec(value.ty), out.ty);
        let field = MemberId {
            declaration: self.library.codec,
            index: ENCODE,
        };
        self.build
            .expr(ExprKind::Destruct(field, vec![value, out, codec]), bytes)
    }

    fn encode_variant(
        &mut self,
        ty: Type,
        rank: i64,
        (constructor, fields): &Variant,
        out: LocalId,
    ) -> Phrase<Expr> {
        let locals = Vec::from_iter(fields.iter().map(|&ty| self.build.local("field", ty)));
        let patterns = locals.iter().map(|&it| self.build.bind(it)).collect();
        let (kind, start) = match *constructor {
            None => (PatternKind::Tuple(patterns), self.build.read(out)),
            Some(id) => {
                let arguments = vec![self.build.int(rank), self.build.read(out)];
                (
                    PatternKind::Construct(id, patterns),
                    self.library
                        .call(&mut self.build, "putNumber", None, arguments),
                )
            }
        };
        let body = locals.iter().fold(start, |out, &field| {
            self.encode(self.build.read(field), out)
        });
        self.build.arm(kind, ty, body)
    }

    fn outcome(&mut self, ty: Type, index: u32, fields: Vec<Expr>) -> Expr {
        let declaration = self.library.decoded;
        let ty = self.build.ty(TypeKind::Declared(declaration, vec![ty]));
        self.build.expr(
            ExprKind::Construct(MemberId { declaration, index }, fields),
            ty,
        )
    }

    /// Decodes a `ty` by the first row that fits the value and the index of `attempt`.
    fn then(&mut self, ty: Type, attempt: Expr, rows: Vec<([Pattern; 2], Expr)>) -> Expr {
        let success = MemberId {
            declaration: self.library.decoded,
            index: DECODED,
        };
        let failure = self.outcome(ty, MALFORMED, Vec::new());
        let rows = rows
            .into_iter()
            .map(|(patterns, body)| (PatternKind::Construct(success, patterns.into()), body));
        let rows = rows
            .chain([(PatternKind::Wildcard, failure)])
            .map(|(kind, body)| self.build.arm(kind, attempt.ty, body));
        let rows = rows.collect();
        self.build.case(attempt, rows)
    }

    fn decode_constructor(
        &mut self,
        ty: Type,
        variants: &[Variant],
        message: LocalId,
        index: LocalId,
    ) -> Expr {
        let int = self.build.slot_type(Slot::Int);
        let arguments = vec![self.build.read(message), self.build.read(index)];
        let attempt = self
            .library
            .call(&mut self.build, "takeNumber", None, arguments);
        let row = |(rank, variant)| {
            let next = self.build.local("index", int);
            let patterns = [
                self.build
                    .pattern(PatternKind::Literal(Literal::Int(rank)), int),
                self.build.bind(next),
            ];
            (patterns, self.decode_variant(ty, variant, message, next))
        };
        let rows = (0..).zip(variants).map(row).collect();
        self.then(ty, attempt, rows)
    }

    fn decode_variant(
        &mut self,
        ty: Type,
        (constructor, fields): &Variant,
        message: LocalId,
        index: LocalId,
    ) -> Expr {
        self.decode_fields(
            ty,
            fields,
            message,
            index,
            |build, fields| match *constructor {
                Some(id) => build.expr(ExprKind::Construct(id, fields), ty),
                None => build.expr(ExprKind::Tuple(fields), ty),
            },
        )
    }

    fn decode_fields(
        &mut self,
        ty: Type,
        fields: &[Type],
        message: LocalId,
        index: LocalId,
        make: impl FnOnce(&mut Builder, Vec<Expr>) -> Expr,
    ) -> Expr {
        let int = self.build.slot_type(Slot::Int);
        let locals = Vec::from_iter(fields.iter().map(|&ty| self.build.local("field", ty)));
        let indices = Vec::from_iter(
            [index]
                .into_iter()
                .chain(fields.iter().map(|_| self.build.local("index", int))),
        );
        let values = locals.iter().map(|&it| self.build.read(it)).collect();
        let whole = vec![
            make(&mut self.build, values),
            self.build.read(indices[fields.len()]),
        ];
        let mut body = self.outcome(ty, DECODED, whole);
        let decode = MemberId {
            declaration: self.library.codec,
            index: DECODE,
        };
        for (position, &field) in fields.iter().enumerate().rev() {
            let arguments = vec![
                self.build.read(message),
                self.build.read(indices[position]),
                self.codec(field),
            ];
            let outcome = self
                .build
                .ty(TypeKind::Declared(self.library.decoded, vec![field]));
            let attempt = self
                .build
                .expr(ExprKind::Destruct(decode, arguments), outcome);
            let patterns = [locals[position], indices[position + 1]].map(|it| self.build.bind(it));
            body = self.then(ty, attempt, vec![(patterns, body)]);
        }
        body
    }
}
