//! Fits library code to the program: it writes the primitives `Show` and `Compare`, which work on
//! any type, and has the library's run-time errors [`blame`] the program's calls.
//!
//! Values carry no types at run time. So code is written for each type that is shown or compared,
//! and a definition that does so at a type variable gets a hidden argument for it: a dictionary, as
//! for a type class.

mod blame;
mod compare;
mod dictionary;
mod needs;
mod provided;
mod risk;
mod show;

use crate::abi::{Primitive, Slot};
use crate::modules::{Modules, Origin};
use crate::typed::*;
use dictionary::{Deriver, Operation, Scope};
use needs::Needs;
use provided::Provided;
use risk::Risks;
use std::mem::take;

pub fn expand(program: &mut Program, modules: &Modules) {
    let first_derived = program.functions.next_key();
    let library_files = program.library.clone();
    let provided = provided::find(program, |file| library_files.contains(&file));
    expand_operations(program, provided);

    let library = program.definitions().filter(|&definition| {
        matches!(definition, Definition::Function(id) if id >= first_derived)
            || library_files.contains(&definition.span(program).file)
    });
    let library = library.collect();
    let services = modules.values().find(|it| it.origin == Origin::BuiltIn);
    let services = services.expect("every program has the services").file;
    let risks = Risks::find(program, library, services);
    blame::blame_callers(program, risks);
}

fn expand_operations(program: &mut Program, provided: Provided) {
    let needs = Needs::find(program, &provided);
    let Some(&first) = needs.affected.first() else {
        return;
    };
    let span = first.span(program);
    let mut expander = Expander {
        deriver: Deriver::new(Builder { program, span }, provided),
        needs: &needs,
    };
    for &definition in &needs.affected {
        match definition {
            Definition::Function(id) => expander.function(id),
            Definition::Process(id) => expander.process(id),
        }
    }
}

struct Expander<'a> {
    deriver: Deriver<'a>,
    needs: &'a Needs,
}

impl Expander<'_> {
    fn function(&mut self, id: FunctionId) {
        let definition = Definition::Function(id);
        let mut phrases = take(&mut self.deriver.build.program.functions[id].phrases);
        for phrase in &mut phrases {
            let scope = self.bind_hidden(definition, &mut phrase.patterns);
            for part in phrase.exprs_mut() {
                part.visit_mut(&mut |expr| self.expr(expr, &scope));
            }
        }
        let hidden = self.hidden_types(definition);
        let function = &mut self.deriver.build.program.functions[id];
        function.parameters.extend(hidden);
        function.phrases = phrases;
    }

    fn process(&mut self, id: ProcessId) {
        let definition = Definition::Process(id);
        let mut phrases = take(&mut self.deriver.build.program.processes[id].phrases);
        for phrase in &mut phrases {
            let scope = self.bind_hidden(definition, &mut phrase.patterns);
            if let Some(guard) = &mut phrase.guard {
                guard.visit_mut(&mut |expr| self.expr(expr, &scope));
            }
            phrase.body.block.visit_mut(&mut |block| {
                for expr in block.exprs_mut() {
                    expr.visit_mut(&mut |expr| self.expr(expr, &scope));
                }
                if let LastKind::Call(callee, arguments, _) = &mut block.last.kind {
                    self.deriver.build.span = block.last.span;
                    let types = &callee.type_arguments;
                    arguments.extend(self.supply(Definition::Process(callee.id), types, &scope));
                }
            });
        }
        let hidden = self.hidden_types(definition);
        let process = &mut self.deriver.build.program.processes[id];
        process.signature.values.extend(hidden);
        process.phrases = phrases;
    }

    fn hidden_types(&mut self, definition: Definition) -> Vec<Type> {
        let needs = self.needs.of(definition);
        needs.map(|need| self.deriver.need_type(need)).collect()
    }

    fn bind_hidden(&mut self, definition: Definition, patterns: &mut Vec<Pattern>) -> Scope {
        self.deriver.build.span = definition.span(self.deriver.build.program);
        self.deriver.bind(self.needs.of(definition), patterns)
    }

    /// The hidden arguments for one use of `callee`.
    fn supply(&mut self, callee: Definition, type_arguments: &[Type], scope: &Scope) -> Vec<Expr> {
        let needs = self.needs;
        let supply_one = |(operation, variable)| {
            let program = &mut *self.deriver.build.program;
            let ty = needs.instantiate(program, callee, variable, type_arguments);
            self.deriver.dictionary(operation, ty, scope)
        };
        needs.of(callee).map(supply_one).collect()
    }

    fn expr(&mut self, expr: &mut Expr, scope: &Scope) {
        self.deriver.build.span = expr.span;
        match &mut expr.kind {
            ExprKind::Call(callee, arguments) => {
                let types = &callee.type_arguments;
                arguments.extend(self.supply(Definition::Function(callee.id), types, scope));
            }
            ExprKind::Store(stored) => self.store(stored, expr.ty, scope),
            ExprKind::Primitive(primitive, arguments) => {
                if let Some(operation) = Operation::of(*primitive) {
                    let gives_text = *primitive == Primitive::Show;
                    *expr = self.operation(operation, gives_text, take(arguments), scope);
                }
            }
            _ => {}
        }
    }

    fn operation(
        &mut self,
        operation: Operation,
        gives_text: bool,
        arguments: Vec<Expr>,
        scope: &Scope,
    ) -> Expr {
        let deriver = &mut self.deriver;
        let Ok([value, mut second]) = <[Expr; 2]>::try_from(arguments) else {
            unreachable!("both operations take two arguments");
        };
        if gives_text {
            second = deriver.build.primitive(Primitive::ShowBegin, vec![second]);
        }
        let operands = [&value, &second].map(|expr| deriver.build.local("operand", expr.ty));
        let mut result = deriver.apply(operation, value.ty, operands, scope);
        let build = &mut deriver.build;
        if gives_text {
            let text = build.primitive(Primitive::ShowEnd, vec![build.read(operands[1])]);
            let bool = build.slot_type(Slot::Bool);
            let whole = build.local("whole", bool);
            result = build.with(whole, result, text);
        }
        build.with(operands[0], value, build.with(operands[1], second, result))
    }

    /// A stored process has no room for hidden arguments, so a wrapper captures them.
    fn store(&mut self, stored: &mut Instance<ProcessId>, ty: Type, scope: &Scope) {
        let hidden = self.supply(
            Definition::Process(stored.id),
            &stored.type_arguments,
            scope,
        );
        if hidden.is_empty() {
            return;
        }
        let build = &mut self.deriver.build;
        let TypeKind::Store(signature) = build.program.types[ty].clone() else {
            unreachable!("`store` makes a stored process");
        };
        let id = build.wrapper(stored.clone(), signature, hidden);
        build.program.processes[id].nested = true;
        let type_arguments = Vec::new();
        *stored = Instance { id, type_arguments };
    }
}
