//! Passes the fields of a small object in registers, instead of building it only to take it apart.

use crate::cps::*;
use crate::optimise::toolkit::Objects;

/// More than this would not stay in registers.
const MAX_FIELDS: usize = 4;

/// Reads all fields at the end of a continuation.
pub fn fields_of(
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
            let is_small =
                |&layout: &LayoutId| constants.layouts[layout].fields.len() <= MAX_FIELDS;
            let built = layout_of_all(function, &arguments, &objects, constants);
            let read = || read_as(&function.conts[id], param).filter(|_| can_read_early);
            let Some(layout) = built.or_else(read).filter(is_small) else {
                continue;
            };
            match built {
                None => fired("read_early"),
                _ if arguments.iter().all(|&it| objects.is_known(it)) => fired("all_new"),
                _ => fired("some_new"),
            }
            pass_fields(function, id, position, jumps, layout, constants);
            changed = true;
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
