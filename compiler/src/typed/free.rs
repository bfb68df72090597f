//! What each definition needs from around it: locals to capture, and type variables to specialise on.

use crate::typed::*;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone, Default)]
pub struct FreeNames {
    pub locals: BTreeSet<LocalId>,
    /// Its own generics among them. One that only stands inside another type decides no representation.
    pub type_variables: BTreeSet<TypeVariable>,
}

pub fn analyse(program: &Program) -> FxHashMap<Definition, FreeNames> {
    let mut free = FxHashMap::default();
    let mut bound = FxHashMap::default();
    let mut users = FxHashMap::<Definition, Vec<Definition>>::default();
    for definition in program.definitions() {
        let mut walk = Walk {
            program,
            names: FreeNames::default(),
            bound: FxHashSet::default(),
            nested: FxHashSet::default(),
        };
        walk.definition(definition);
        walk.names
            .locals
            .retain(|local| !walk.bound.contains(local));
        walk.nested
            .into_iter()
            .for_each(|nested| users.entry(nested).or_default().push(definition));
        free.insert(definition, walk.names);
        bound.insert(definition, walk.bound);
    }
    // Whoever uses a nested definition must have all that it needs.
    let mut changed: Vec<Definition> = users.keys().copied().collect();
    while let Some(nested) = changed.pop() {
        let FreeNames {
            locals,
            mut type_variables,
        } = free[&nested].clone();
        nested
            .generics(program)
            .iter()
            .for_each(|own| _ = type_variables.remove(own));
        for user in users.get(&nested).into_iter().flatten() {
            let names = free.entry(*user).or_default();
            let before = names.locals.len() + names.type_variables.len();
            names
                .locals
                .extend(locals.iter().filter(|local| !bound[user].contains(local)));
            names.type_variables.extend(&type_variables);
            if names.locals.len() + names.type_variables.len() > before {
                changed.push(*user);
            }
        }
    }
    free
}

struct Walk<'a> {
    program: &'a Program,
    names: FreeNames,
    bound: FxHashSet<LocalId>,
    nested: FxHashSet<Definition>,
}

impl Walk<'_> {
    fn definition(&mut self, definition: Definition) {
        match definition {
            Definition::Function(id) => {
                let function = &self.program.functions[id];
                function
                    .parameters
                    .iter()
                    .chain([&function.result])
                    .for_each(|&ty| self.ty(ty));
                self.phrases(&function.phrases, Self::expr);
            }
            Definition::Process(id) => {
                let process = &self.program.processes[id];
                process.signature.values.iter().for_each(|&ty| self.ty(ty));
                self.phrases(&process.phrases, |this, body| this.block(&body.block));
            }
        }
    }

    fn ty(&mut self, ty: Type) {
        if let TypeKind::Variable(variable) = self.program.types[ty] {
            self.names.type_variables.insert(variable);
        }
    }

    /// Appending lists, using arrays and storing a process depend on what stands one level inside the type.
    fn inner_types(&mut self, ty: Type) {
        match &self.program.types[ty] {
            TypeKind::List(element) => self.ty(*element),
            kind if let Some(item) = kind.array_item() => self.ty(item),
            TypeKind::Store(signature) => signature.values.iter().for_each(|&ty| self.ty(ty)),
            _ => {}
        }
    }

    fn instance(&mut self, definition: Definition, type_arguments: &[Type]) {
        type_arguments.iter().for_each(|&ty| self.ty(ty));
        if definition.is_nested(self.program) {
            self.nested.insert(definition);
        }
    }

    fn phrases<Body>(&mut self, phrases: &[Phrase<Body>], body: impl Fn(&mut Self, &Body)) {
        for phrase in phrases {
            phrase
                .patterns
                .iter()
                .for_each(|pattern| self.pattern(pattern));
            self.exprs(&phrase.guard);
            body(self, &phrase.body);
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        self.ty(pattern.ty);
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Literal(_) => {}
            PatternKind::Bind(local) => _ = self.bound.insert(*local),
            PatternKind::Named(local, whole) => {
                self.bound.insert(*local);
                self.pattern(whole);
            }
            PatternKind::Tuple(parts) | PatternKind::Construct(_, parts) => {
                parts.iter().for_each(|part| self.pattern(part))
            }
            PatternKind::List(items, tail) => items
                .iter()
                .chain(tail.as_deref())
                .for_each(|part| self.pattern(part)),
            PatternKind::Record(local, fields) => {
                self.bound.extend(local);
                fields.iter().for_each(|(_, field)| self.pattern(field));
            }
        }
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        self.ty(expr.ty);
        match &expr.kind {
            ExprKind::Literal(_) | ExprKind::Loss(_) | ExprKind::Address(_) => {}
            ExprKind::Local(local) => _ = self.names.locals.insert(*local),
            ExprKind::Call(callee, arguments) => {
                self.instance(Definition::Function(callee.id), &callee.type_arguments);
                self.exprs(arguments);
            }
            ExprKind::Primitive(_, arguments) => {
                let operands = arguments.iter().chain([expr]);
                operands.for_each(|operand| self.inner_types(operand.ty));
                self.exprs(arguments);
            }
            ExprKind::Tuple(parts)
            | ExprKind::Construct(_, parts)
            | ExprKind::Destruct(_, parts) => {
                self.exprs(parts);
            }
            ExprKind::Binary(_, _, operands) => {
                self.inner_types(expr.ty);
                self.exprs(&**operands);
            }
            ExprKind::Negate(operand) => self.expr(operand),
            ExprKind::List(items, tail) => self.exprs(items.iter().chain(tail.as_deref())),
            ExprKind::Record(fields) => fields
                .iter()
                .for_each(|phrases| self.phrases(phrases, Self::expr)),
            ExprKind::If(arms, otherwise) => {
                self.exprs(
                    arms.iter()
                        .flat_map(|(condition, body)| [condition, body])
                        .chain([&**otherwise]),
                );
            }
            ExprKind::Case(subject, phrases) => {
                self.expr(subject);
                self.phrases(phrases, Self::expr);
            }
            ExprKind::Store(process) => {
                self.inner_types(expr.ty);
                self.instance(Definition::Process(process.id), &process.type_arguments);
            }
        }
    }

    fn block(&mut self, block: &Block) {
        for step in &block.steps {
            match &step.kind {
                StepKind::Put(_, value) => self.expr(value),
                StepKind::Get(_, pattern) => self.pattern(pattern),
                StepKind::Let(pattern, value) => {
                    self.pattern(pattern);
                    self.expr(value);
                }
                StepKind::Cancel(_, cause) => self.exprs(cause),
                StepKind::Branches(block, _) | StepKind::Expect(_, block) => self.block(block),
                StepKind::Await(_, arguments) => self.exprs(arguments),
                StepKind::PutHandle(..)
                | StepKind::Split(..)
                | StepKind::Close(_)
                | StepKind::NewPool(_)
                | StepKind::Add(..)
                | StepKind::Watch => {}
            }
        }
        match &block.last.kind {
            LastKind::Halt(_)
            | LastKind::Join(..)
            | LastKind::Resume(_)
            | LastKind::Fail(_)
            | LastKind::Stop => {}
            LastKind::Jump(_, value) => self.exprs(value),
            LastKind::Labelled(label) => {
                label.pattern.iter().for_each(|it| self.pattern(it));
                self.block(&label.body);
                self.block(&label.target);
            }
            LastKind::Call(callee, arguments, _) => {
                self.instance(Definition::Process(callee.id), &callee.type_arguments);
                self.exprs(arguments);
            }
            LastKind::Use(stored, arguments, _) => self.exprs(arguments.iter().chain([stored])),
            LastKind::Plug(_, blocks) => blocks.iter().for_each(|block| self.block(block)),
            LastKind::Fork(_, arms) => arms.iter().for_each(|(_, block)| self.block(block)),
            LastKind::HandleCase(_, arms) => arms.iter().for_each(|(_, block)| self.block(block)),
            LastKind::Race(arms) => arms.iter().for_each(|arm| self.block(&arm.block)),
            LastKind::Case(subject, phrases) => {
                self.expr(subject);
                self.phrases(phrases, Self::block);
            }
            LastKind::If(arms, otherwise) => {
                for (condition, block) in arms {
                    self.expr(condition);
                    self.block(block);
                }
                self.block(otherwise);
            }
        }
    }
}
