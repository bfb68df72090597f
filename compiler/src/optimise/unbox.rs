//! Passes the fields of a small object in registers, instead of building it only to take it apart.

use super::Optimiser;
use crate::cps::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// More than this would not stay in registers.
const MAX_FIELDS: usize = 4;

fn built_layouts(function: &Function) -> FxHashMap<Var, LayoutId> {
    let statements = function.statements();
    statements
        .filter_map(|statement| match *statement {
            Statement::Let(var, Op::Construct(layout, _)) => Some((var, layout)),
            _ => None,
        })
        .collect()
}

fn layout_of(
    atom: Atom,
    built: &FxHashMap<Var, LayoutId>,
    constants: &Constants,
) -> Option<LayoutId> {
    match atom {
        Atom::Var(var) => built.get(&var).copied(),
        Atom::Static(id) => Some(constants.statics[id].0),
        _ => None,
    }
}

/// Reads all fields at the end of a continuation.
fn fields_of(
    function: &mut Function,
    cont: ContId,
    object: Atom,
    layout: LayoutId,
    constants: &Constants,
) -> Vec<Atom> {
    let reprs = constants.layouts[layout].fields.iter().enumerate();
    reprs
        .map(|(index, &repr)| function.bind(cont, repr, Op::Field(layout, object, index)))
        .collect()
}

/// Unboxes the parameters of continuations that are given new objects and only look inside them.
pub fn params(function: &mut Function, constants: &Constants) -> bool {
    let graph = Graph::new(function);
    let built = built_layouts(function);
    let escaping = escaping(function);
    let mut changed = false;
    for &id in &graph.order {
        let jumps = &graph.predecessors[id];
        for (position, param) in function.conts[id]
            .params
            .clone()
            .into_iter()
            .enumerate()
            .rev()
        {
            let layouts: Vec<Option<LayoutId>> = jumps
                .iter()
                .map(|&from| match &function.conts[from].exit {
                    Exit::Jump(_, arguments) => layout_of(arguments[position], &built, constants),
                    _ => None,
                })
                .collect();
            let Some(&layout) = layouts.iter().flatten().next() else {
                continue;
            };
            let Layout { kind, fields, .. } = &constants.layouts[layout];
            let always_fits = *kind == LayoutKind::Product && !function.mixes_types
                || layouts.iter().all(|&other| other == Some(layout));
            if escaping.contains(&param) || fields.len() > MAX_FIELDS || !always_fits {
                continue;
            }
            for &from in jumps {
                let Exit::Jump(target, mut arguments) =
                    std::mem::take(&mut function.conts[from].exit)
                else {
                    continue;
                };
                let fields = fields_of(function, from, arguments[position], layout, constants);
                arguments.splice(position..=position, fields);
                function.conts[from].exit = Exit::Jump(target, arguments);
            }
            let parts = function.new_vars(fields);
            let cont = &mut function.conts[id];
            cont.statements.insert(
                0,
                Statement::Let(param, Op::Construct(layout, atoms(&parts))),
            );
            cont.params.splice(position..=position, parts);
            changed = true;
        }
    }
    changed
}

/// The variables whose object is needed as such, other than to be returned.
fn escaping(function: &Function) -> FxHashSet<Var> {
    let mut escaping = FxHashSet::default();
    for cont in function.conts.values() {
        for statement in cont
            .statements
            .iter()
            .filter(|statement| !matches!(statement, Statement::Let(_, Op::Field(..))))
        {
            statement.for_each_atom(|atom| escaping.extend(atom.var()));
        }
        match &cont.exit {
            Exit::Switch(_) => {}
            Exit::Return(results) if results.len() == 1 => {}
            Exit::Jump(target, arguments) => {
                let passed = arguments.iter().zip(&function.conts[*target].params);
                escaping.extend(
                    passed.filter_map(|(argument, &param)| {
                        argument.var().filter(|&var| var != param)
                    }),
                );
            }
            exit => exit.for_each_atom(|atom| escaping.extend(atom.var())),
        }
    }
    escaping
}

impl Optimiser<'_> {
    /// Splits a function that always returns a new tuple into a worker that returns the parts and
    /// a wrapper that builds the tuple. Callers inline the wrapper, and usually fold that away.
    /// A function that makes tail calls is left alone, since they would stop being tail calls.
    pub(super) fn unbox_result(&mut self, id: FunctionId) -> Option<FunctionId> {
        let function = &self.functions[id];
        let built = built_layouts(function);
        let mut layouts = function.conts.values().filter_map(|cont| match &cont.exit {
            Exit::Return(results) => Some(
                results
                    .first()
                    .and_then(|&result| layout_of(result, &built, self.constants)),
            ),
            Exit::Call(_, _, None) => Some(None),
            _ => None,
        });
        let layout = layouts.next()??;
        let Layout { kind, fields, .. } = self.constants.layouts[layout].clone();
        if kind != LayoutKind::Product
            || fields.len() > MAX_FIELDS
            || !layouts.all(|other| other == Some(layout))
        {
            return None;
        }

        let mut wrapper =
            Function::new(function.name.clone(), function.span, function.kind.clone());
        wrapper.mixes_types = function.mixes_types;
        let params = wrapper.new_vars(&function.param_reprs());
        let parts = wrapper.new_vars(&fields);
        let then = wrapper.new_cont(parts.clone(), Exit::Unreachable);
        let tuple = wrapper.bind(then, Repr::Pointer, Op::Construct(layout, atoms(&parts)));
        wrapper.conts[then].exit = Exit::Return(vec![tuple]);
        let exit = Exit::Call(
            Callee::Direct(self.functions.next_key()),
            atoms(&params),
            Some(then),
        );
        wrapper.conts[wrapper.entry] = Cont {
            params,
            statements: Vec::new(),
            exit,
        };

        let mut worker = std::mem::replace(&mut self.functions[id], wrapper);
        worker.kind = FunctionKind::Function { results: fields };
        for cont in worker.conts.keys() {
            if let Exit::Return(results) = &worker.conts[cont].exit {
                let tuple = results[0];
                worker.conts[cont].exit =
                    Exit::Return(fields_of(&mut worker, cont, tuple, layout, self.constants));
            }
        }
        let worker = self.functions.push(worker);
        self.uses[worker] = 1;
        Some(worker)
    }
}
