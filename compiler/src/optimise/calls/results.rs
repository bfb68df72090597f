//! Returns the parts of a small tuple in registers, instead of building it only to take it apart.

use super::Optimiser;
use crate::cps::*;
use crate::optimise::simplify::{MAX_FIELDS, fields_of};
use crate::optimise::toolkit::Objects;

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
        step(&mut worker, |worker| {
            fired("in_registers");
            worker.kind = FunctionKind::Function { results: fields };
            for cont in worker.conts.keys() {
                if let Exit::Return(results) = &worker.conts[cont].exit {
                    let parts = fields_of(worker, cont, results[0], layout, self.constants);
                    worker.conts[cont].exit = Exit::Return(parts);
                }
            }
        });
        let worker = self.functions.push(worker);
        self.uses[worker] = 1;
        Some(worker)
    }
}
