//! `++`, written as an ordinary function so that it is optimised like one.

use super::Lowering;
use crate::abi::{CONS_TAG, NIL_TAG};
use crate::cps::{Callee, Domain, Exit, Function, FunctionId, FunctionKind, Op, Repr, Switch};
use crate::source::Span;

impl Lowering<'_> {
    pub(super) fn append(&mut self, element: Repr, span: Span) -> FunctionId {
        let layout = self.cons_layout(element);
        if let Some(id) = self.constants.append_of(layout) {
            return id;
        }
        let id = self.functions.next_key();
        self.begin(Function::new(
            "++".to_owned(),
            span,
            FunctionKind::Function {
                results: vec![Repr::Pointer],
            },
        ));
        let (front, back) = (self.param(Repr::Pointer), self.param(Repr::Pointer));
        let (empty, cons) = (self.label(), self.label());
        let cases = vec![(NIL_TAG.into(), empty), (CONS_TAG.into(), cons)];
        self.exit(Exit::Switch(Switch {
            on: front,
            domain: Domain::list(),
            cases,
            default: None,
        }));

        self.enter(empty);
        self.exit(Exit::Return(vec![back]));

        self.enter(cons);
        let head = self.bind(element, Op::Field(layout, front, 0));
        let tail = self.bind(Repr::Pointer, Op::Field(layout, front, 1));
        let rest = self.call(Callee::Direct(id), vec![tail, back], Repr::Pointer);
        let whole = self.list([head].into_iter(), rest);
        self.exit(Exit::Return(vec![whole]));

        let function = self.end().function;
        self.constants.appends.insert(id, layout);
        self.functions.push(function)
    }
}
