//! Passes the fields of a small object in registers, instead of building it only to take it apart.

use super::Optimiser;
use super::objects::Objects;
use crate::cps::*;

/// More than this would not stay in registers.
const MAX_FIELDS: usize = 4;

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
    let (graph, objects) = (Graph::new(function), Objects::new(function));
    let parts = Parts::new(function);
    let mut changed = false;
    for &id in &graph.order {
        for position in (0..function.conts[id].params.len()).rev() {
            let param = function.conts[id].params[position];
            let jumps = &graph.predecessors[id];
            let arguments: Option<Vec<Atom>> = jumps
                .iter()
                .map(|&from| match &function.conts[from].exit {
                    Exit::Jump(_, arguments) => Some(arguments[position]),
                    _ => None,
                })
                .collect();
            let Some(arguments) = arguments.filter(|_| !objects.escapes(param)) else {
                continue;
            };
            // A part can be read for nothing where it is found, but needs a count where paths meet.
            let saves_work =
                |&argument: &Atom| objects.is_known(argument) || parts.is_part(argument);
            let can_read_early = !objects.is_returned(param)
                && !graph.is_loop_header(id)
                && arguments.iter().any(saves_work);
            let layout = layout_of_all(function, &arguments, &objects, constants)
                .or_else(|| read_as(&function.conts[id], param).filter(|_| can_read_early))
                .filter(|&layout| constants.layouts[layout].fields.len() <= MAX_FIELDS);
            if let Some(layout) = layout {
                pass_fields(function, id, position, jumps, layout, constants);
                changed = true;
            }
        }
    }
    changed
}

/// The layout of the new objects among the arguments, if the others must have it too.
fn layout_of_all(
    function: &Function,
    arguments: &[Atom],
    objects: &Objects,
    constants: &Constants,
) -> Option<LayoutId> {
    let mut layouts = arguments
        .iter()
        .map(|&argument| objects.layout(argument, constants));
    let layout = layouts.clone().flatten().next()?;
    let is_only_kind =
        constants.layouts[layout].kind == LayoutKind::Product && !function.mixes_types;
    (is_only_kind || layouts.all(|other| other == Some(layout))).then_some(layout)
}

/// The layout that a continuation takes for granted, since it reads a field without a test.
fn read_as(cont: &Cont, param: Var) -> Option<LayoutId> {
    cont.statements
        .iter()
        .find_map(|statement| match *statement {
            Statement::Let(_, Op::Field(layout, Atom::Var(object), _)) if object == param => {
                Some(layout)
            }
            _ => None,
        })
}

/// Replaces a parameter with its fields. Folding then removes the object that is built from them.
fn pass_fields(
    function: &mut Function,
    id: ContId,
    position: usize,
    jumps: &[ContId],
    layout: LayoutId,
    constants: &Constants,
) {
    for &from in jumps {
        let mut arguments = function.conts[from].exit.arguments().to_vec();
        let fields = fields_of(function, from, arguments[position], layout, constants);
        arguments.splice(position..=position, fields);
        function.conts[from].exit = Exit::Jump(id, arguments);
    }
    let parts = function.new_vars(&constants.layouts[layout].fields);
    let cont = &mut function.conts[id];
    let object = Op::Construct(layout, atoms(&parts));
    cont.statements
        .insert(0, Statement::Let(cont.params[position], object));
    cont.params.splice(position..=position, parts);
}

impl Optimiser<'_> {
    /// Splits a function that always returns a new tuple into a worker that returns the parts and
    /// a wrapper that builds the tuple. Callers inline the wrapper, and usually fold that away.
    /// A function that makes tail calls is left alone, since they would stop being tail calls.
    pub(super) fn unbox_result(&mut self, id: FunctionId) -> Option<FunctionId> {
        let function = &self.functions[id];
        let objects = Objects::new(function);
        let mut layouts = function.conts.values().filter_map(|cont| match &cont.exit {
            Exit::Return(results) => Some(
                results
                    .first()
                    .and_then(|&result| objects.layout(result, self.constants)),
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
