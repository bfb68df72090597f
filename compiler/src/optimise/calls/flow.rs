//! Finds out which records each variable can hold, by following them through the whole program.
//!
//! All calls of a function count as one, and so do all objects of a layout and all channels.
//! The answer may therefore hold too many records, even some of another type, but never too few.

use crate::cps::*;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

/// Records that all meet in one list can take cubic time. Real programs need a step or two.
const STEPS_PER_STATEMENT: usize = 20;

/// Somewhere that a record can be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Var(FunctionId, Var),
    Field(LayoutId, usize),
    Result(FunctionId),
    Message,
    /// An item of any array.
    Item,
}

pub struct Flow<'a> {
    program: &'a Program,
    records: FxHashMap<Node, IndexSet<LayoutId>>,
    successors: FxHashMap<Node, Vec<Node>>,
    /// The continuations that end by calling a method of a variable.
    calls_on: FxHashMap<Node, Vec<(FunctionId, ContId)>>,
    /// Records that have reached a node, and not yet gone on from it.
    arrivals: Vec<(Node, LayoutId)>,
    steps: usize,
}

impl<'a> Flow<'a> {
    /// `None` if that takes too long.
    pub fn new(program: &'a Program, mentions: &Mentions) -> Option<Flow<'a>> {
        let mut flow = Flow {
            program,
            records: FxHashMap::default(),
            successors: FxHashMap::default(),
            calls_on: FxHashMap::default(),
            arrivals: Vec::new(),
            steps: 0,
        };
        for (layout, fields) in mentions
            .statics
            .iter()
            .map(|&id| &program.constants.statics[id])
        {
            flow.store(program.root, *layout, fields);
        }
        let mut size = 0;
        for id in mentions.reachable() {
            let function = &program.functions[id];
            function.conts.keys().for_each(|cont| flow.cont(id, cont));
            size += function.size();
        }
        let most_steps = flow.steps + STEPS_PER_STATEMENT * size;
        while let Some((node, record)) = flow.arrivals.pop() {
            for next in flow.successors.get(&node).cloned().unwrap_or_default() {
                flow.add(next, record);
            }
            for (caller, cont) in flow.calls_on.get(&node).cloned().unwrap_or_default() {
                flow.call_method(caller, cont, record);
            }
            if flow.steps > most_steps {
                return None;
            }
        }
        Some(flow)
    }

    pub fn records_in(&self, id: FunctionId, var: Var) -> impl Iterator<Item = LayoutId> {
        self.records
            .get(&Node::Var(id, var))
            .into_iter()
            .flatten()
            .copied()
    }

    fn cont(&mut self, id: FunctionId, here: ContId) {
        let function = &self.program.functions[id];
        for statement in &function.conts[here].statements {
            match *statement {
                Statement::Let(var, Op::Construct(layout, ref fields)) => {
                    self.add(Node::Var(id, var), layout);
                    self.store(id, layout, fields);
                }
                Statement::Let(var, Op::Field(layout, _, index)) => {
                    self.bind(Node::Field(layout, index), id, var)
                }
                Statement::Let(var, Op::Array(ArrayOp::Get, ..)) => self.bind(Node::Item, id, var),
                Statement::Let(_, ref op) if let Some(item) = op.stored() => {
                    self.pass(id, item, Node::Item)
                }
                Statement::Send(_, ref words, _) => words
                    .iter()
                    .for_each(|&word| self.pass(id, word, Node::Message)),
                Statement::Receive(var, _) => self.bind(Node::Message, id, var),
                Statement::Spawn(callee, ref arguments) => self.call(id, callee, arguments, None),
                _ => {}
            }
        }
        match function.conts[here].exit {
            Exit::Jump(target, ref arguments) => {
                for (&argument, &param) in arguments.iter().zip(&function.conts[target].params) {
                    self.pass(id, argument, Node::Var(id, param));
                }
            }
            Exit::Call(Callee::Direct(callee), ref arguments, then) => {
                self.call(id, callee, arguments, then)
            }
            Exit::Call(_, ref arguments, _) => match arguments[0] {
                Atom::Var(var) => self
                    .calls_on
                    .entry(Node::Var(id, var))
                    .or_default()
                    .push((id, here)),
                Atom::Static(record) => {
                    self.call_method(id, here, self.program.constants.statics[record].0)
                }
                _ => {}
            },
            Exit::Return(ref results) => results
                .iter()
                .for_each(|&result| self.pass(id, result, Node::Result(id))),
            _ => {}
        }
    }

    fn call_method(&mut self, caller: FunctionId, cont: ContId, record: LayoutId) {
        self.steps += 1;
        if let Exit::Call(Callee::Method(index), ref arguments, then) =
            self.program.functions[caller].conts[cont].exit
            && let Some(method) = self.program.constants.layouts[record].method(index)
        {
            self.call(caller, method, arguments, then);
        }
    }

    fn call(
        &mut self,
        caller: FunctionId,
        callee: FunctionId,
        arguments: &[Atom],
        then: Option<ContId>,
    ) {
        let functions = &self.program.functions;
        for (&argument, &param) in arguments.iter().zip(functions[callee].params()) {
            self.pass(caller, argument, Node::Var(callee, param));
        }
        match then {
            Some(then) => self.bind(
                Node::Result(callee),
                caller,
                functions[caller].conts[then].params[0],
            ),
            None => self.connect(Node::Result(callee), Node::Result(caller)),
        }
    }

    fn store(&mut self, id: FunctionId, layout: LayoutId, fields: &[Atom]) {
        for (index, &field) in fields.iter().enumerate() {
            self.pass(id, field, Node::Field(layout, index));
        }
    }

    fn pass(&mut self, id: FunctionId, atom: Atom, to: Node) {
        match atom {
            Atom::Var(var) if self.program.functions[id].vars[var] == Repr::Pointer => {
                self.connect(Node::Var(id, var), to)
            }
            Atom::Static(object) => self.add(to, self.program.constants.statics[object].0),
            _ => {}
        }
    }

    fn bind(&mut self, from: Node, id: FunctionId, var: Var) {
        if self.program.functions[id].vars[var] == Repr::Pointer {
            self.connect(from, Node::Var(id, var));
        }
    }

    fn connect(&mut self, from: Node, to: Node) {
        self.successors.entry(from).or_default().push(to);
        for record in self.records.get(&from).cloned().unwrap_or_default() {
            self.add(to, record);
        }
    }

    /// Objects that are not records are of no interest.
    fn add(&mut self, node: Node, layout: LayoutId) {
        self.steps += 1;
        if let LayoutKind::Record(_) = self.program.constants.layouts[layout].kind
            && self.records.entry(node).or_default().insert(layout)
        {
            self.arrivals.push((node, layout));
        }
    }
}
