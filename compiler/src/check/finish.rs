//! Replaces the solver's types in the typed tree by the program's own, which are interned.

use super::Checker;
use super::solver::{MAX_TYPE_PARTS, Shape, Solver};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::typed::*;
use cranelift_entity::{PrimaryMap, SecondaryMap};
use rustc_hash::FxHashMap;

impl Checker<'_> {
    pub(super) fn finish(mut self) -> Option<Program> {
        if self.diagnostics.iter().any(Diagnostic::is_error) {
            return None;
        }
        let mut program = std::mem::take(&mut self.program);
        let mut finisher = Finisher {
            solver: &self.solver,
            twins: &self.twins,
            types: Types::default(),
            variables: self
                .solver
                .variables
                .values()
                .map(|variable| variable.name.clone())
                .collect(),
            finished: SecondaryMap::new(),
            function_generics: program
                .functions
                .values()
                .map(|f| f.generics.clone())
                .collect(),
            process_generics: program
                .processes
                .values()
                .map(|p| p.generics.clone())
                .collect(),
            too_large: None,
        };
        finisher.program(&mut program);
        (program.types, program.variables) = (finisher.types, finisher.variables);
        match finisher.too_large {
            Some(span) => {
                self.type_too_large(span);
                None
            }
            None => {
                let faults = super::pools::judge(&mut program);
                let is_sound = faults.is_empty();
                self.diagnostics.extend(faults);
                if self.gives_up_channels {
                    self.diagnostics
                        .extend(super::unguarded::warnings(&mut program));
                }
                is_sound.then_some(program)
            }
        }
    }
}

struct Finisher<'s> {
    solver: &'s Solver,
    twins: &'s FxHashMap<FunctionId, FunctionId>,
    types: Types,
    variables: PrimaryMap<TypeVariable, String>,
    /// What each of the solver's types became, and its number of parts.
    finished: SecondaryMap<Type, Option<(Type, usize)>>,
    function_generics: PrimaryMap<FunctionId, Vec<TypeVariable>>,
    process_generics: PrimaryMap<ProcessId, Vec<TypeVariable>>,
    too_large: Option<Span>,
}

impl Finisher<'_> {
    fn program(&mut self, program: &mut Program) {
        for member in program
            .declarations
            .values_mut()
            .flat_map(|declaration| &mut declaration.members)
        {
            self.all(
                member.arguments.iter_mut().chain([&mut member.result]),
                member.span,
            );
        }
        for binding in program
            .locals
            .values_mut()
            .chain(program.channels.values_mut())
        {
            self.ty(&mut binding.ty, binding.span);
        }
        for function in program.functions.values_mut() {
            self.all(
                function.parameters.iter_mut().chain([&mut function.result]),
                function.span,
            );
            self.phrases(&mut function.phrases, Self::expr);
        }
        for process in program.processes.values_mut() {
            self.all(process.signature.parts_mut(), process.span);
            self.phrases(&mut process.phrases, |finisher, body| {
                finisher.block(&mut body.block)
            });
        }
    }

    fn all<'t>(&mut self, types: impl IntoIterator<Item = &'t mut Type>, span: Span) {
        types.into_iter().for_each(|ty| self.ty(ty, span));
    }

    fn ty(&mut self, ty: &mut Type, span: Span) {
        if self.too_large.is_none() {
            match self.intern(*ty, 0) {
                Some((finished, _)) => *ty = finished,
                None => self.too_large = Some(span),
            }
        }
    }

    /// `None` if the type is too large.
    fn intern(&mut self, ty: Type, depth: usize) -> Option<(Type, usize)> {
        let ty = self.solver.resolve(ty);
        if self.finished[ty].is_some() {
            return self.finished[ty];
        }
        let mut size = 1;
        let kind = match self.solver.shape(ty) {
            _ if depth > MAX_TYPE_PARTS => return None,
            Shape::Known(kind) => {
                let mut parts = Vec::new();
                for part in kind.parts() {
                    let (part, part_size) = self.intern(part, depth + 1)?;
                    parts.push(part);
                    size += part_size;
                }
                let mut parts = parts.into_iter();
                kind.clone().map_parts(|part| parts.next().unwrap_or(part))
            }
            Shape::Unknown => TypeKind::Variable(self.variables.push("_".to_owned())),
            Shape::Error => unreachable!("the error type follows a reported fault"),
        };
        self.finished[ty] = (size <= MAX_TYPE_PARTS).then(|| (self.types.intern(kind), size));
        self.finished[ty]
    }

    /// A use inside the callee's own group was made before the callee had generics, and so is a
    /// use at those very variables.
    fn type_arguments(
        &mut self,
        arguments: &mut Vec<Type>,
        generics: Vec<TypeVariable>,
        span: Span,
    ) {
        if arguments.is_empty() {
            arguments.extend(
                generics
                    .into_iter()
                    .map(|v| self.types.intern(TypeKind::Variable(v))),
            );
        } else {
            self.all(arguments, span);
        }
    }

    fn process_instance(&mut self, instance: &mut Instance<ProcessId>, span: Span) {
        let generics = self.process_generics[instance.id].clone();
        self.type_arguments(&mut instance.type_arguments, generics, span);
    }

    fn phrases<Body>(&mut self, phrases: &mut [Phrase<Body>], body: fn(&mut Self, &mut Body)) {
        for phrase in phrases {
            phrase
                .patterns
                .iter_mut()
                .for_each(|pattern| self.pattern(pattern));
            self.exprs(&mut phrase.guard);
            body(self, &mut phrase.body);
        }
    }

    fn pattern(&mut self, pattern: &mut Pattern) {
        self.ty(&mut pattern.ty, pattern.span);
        match &mut pattern.kind {
            PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Literal(_) => {}
            PatternKind::Named(_, whole) => self.pattern(whole),
            PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) => {
                parts.iter_mut().for_each(|part| self.pattern(part))
            }
            PatternKind::List(items, rest) => items
                .iter_mut()
                .chain(rest.as_deref_mut())
                .for_each(|part| self.pattern(part)),
            PatternKind::Record(_, fields) => {
                fields.iter_mut().for_each(|(_, field)| self.pattern(field))
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e mut Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.ty(&mut expr.ty, expr.span);
        match &mut expr.kind {
            ExprKind::Literal(_)
            | ExprKind::Local(_)
            | ExprKind::Loss(_)
            | ExprKind::Address(_) => {}
            ExprKind::Call(instance, arguments) => {
                if let Some(&twin) = self.twins.get(&instance.id)
                    && self.too_large.is_none()
                    && self.types[expr.ty] == TypeKind::Double
                {
                    instance.id = twin;
                }
                let generics = self.function_generics[instance.id].clone();
                self.type_arguments(&mut instance.type_arguments, generics, expr.span);
                self.exprs(arguments);
            }
            ExprKind::Primitive(_, parts)
            | ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::Destruct(_, parts) => self.exprs(parts),
            ExprKind::Binary(_, _, operands) => self.exprs(operands.iter_mut()),
            ExprKind::Negate(operand) => self.expr(operand),
            ExprKind::List(items, rest) => self.exprs(items.iter_mut().chain(rest.as_deref_mut())),
            ExprKind::Record(fields) => fields
                .iter_mut()
                .for_each(|field| self.phrases(field, Self::expr)),
            ExprKind::If(arms, otherwise) => {
                arms.iter_mut()
                    .for_each(|(condition, body)| self.exprs([condition, body]));
                self.expr(otherwise);
            }
            ExprKind::Case(subject, phrases) => {
                self.expr(subject);
                self.phrases(phrases, Self::expr);
            }
            ExprKind::Store(instance) => self.process_instance(instance, expr.span),
        }
    }

    fn block(&mut self, block: &mut Block) {
        for step in &mut block.steps {
            match &mut step.kind {
                StepKind::PutHandle(..)
                | StepKind::Split(..)
                | StepKind::Close(_)
                | StepKind::NewPool(_)
                | StepKind::Add(..)
                | StepKind::Watch => {}
                StepKind::Cancel(_, cause) => self.exprs(cause),
                StepKind::Put(_, message) => self.expr(message),
                StepKind::Get(_, pattern) => self.pattern(pattern),
                StepKind::Let(pattern, value) => {
                    self.pattern(pattern);
                    self.expr(value);
                }
                StepKind::Branches(block, _) | StepKind::Expect(_, block) => self.block(block),
                StepKind::Await(_, arguments) => self.exprs(arguments),
            }
        }
        match &mut block.last.kind {
            LastKind::Call(instance, arguments, _) => {
                self.process_instance(instance, block.last.span);
                self.exprs(arguments);
            }
            LastKind::Use(process, arguments, _) => {
                self.exprs(arguments.iter_mut().chain([process]))
            }
            LastKind::Case(subject, phrases) => {
                self.expr(subject);
                self.phrases(phrases, |_, _| {});
            }
            LastKind::Labelled(label) => label.pattern.iter_mut().for_each(|it| self.pattern(it)),
            LastKind::Jump(_, value) => self.exprs(value),
            LastKind::If(arms, _) => self.exprs(arms.iter_mut().map(|(condition, _)| condition)),
            _ => {}
        }
        for inner in block.last.kind.blocks_mut() {
            self.block(inner);
        }
    }
}
