//! Writing a function: its current continuation, and the names in scope.

use super::Lowering;
use crate::cps::{Atom, Callee, ContId, Domain, Exit, Function, Op, Repr, Statement, Switch, Var};
use crate::source::Span;
use crate::typed::{ChannelId, LocalId, Type};
use rustc_hash::FxHashMap;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Name {
    Local(LocalId),
    Channel(ChannelId),
}

impl From<LocalId> for Name {
    fn from(local: LocalId) -> Name {
        Name::Local(local)
    }
}

impl From<ChannelId> for Name {
    fn from(channel: ChannelId) -> Name {
        Name::Channel(channel)
    }
}

pub struct Body {
    pub function: Function,
    current: ContId,
    /// The expression or command that is being lowered.
    place: Span,
    /// Names are unique, so none ever has to be taken out again.
    names: FxHashMap<Name, Atom>,
    /// Variables of the enclosing body that this one uses, and its own for them, still unbound.
    pub captures: Vec<(Var, Var)>,
}

/// Where the value of an expression goes.
#[derive(Clone, Copy)]
pub enum Destination {
    Return,
    Cont(ContId),
}

impl Lowering<'_> {
    pub(super) fn begin(&mut self, function: Function) {
        let (current, place) = (function.entry, function.span);
        self.bodies.push(Body {
            function,
            current,
            place,
            names: FxHashMap::default(),
            captures: Vec::new(),
        });
    }

    pub(super) fn end(&mut self) -> Body {
        self.bodies.pop().expect("`begin` came first")
    }

    fn body(&mut self) -> &mut Body {
        self.bodies.last_mut().expect("`begin` came first")
    }

    pub(super) fn function(&mut self) -> &mut Function {
        &mut self.body().function
    }

    pub(super) fn define(&mut self, name: impl Into<Name>, value: Atom) {
        self.body().names.insert(name.into(), value);
    }

    pub(super) fn local(&mut self, local: LocalId) -> Atom {
        look_up(&mut self.bodies, local.into())
    }

    pub(super) fn channel(&mut self, channel: ChannelId) -> Atom {
        look_up(&mut self.bodies, channel.into())
    }

    pub(super) fn param(&mut self, repr: Repr) -> Atom {
        let function = self.function();
        let var = function.vars.push(repr);
        function.conts[function.entry].params.push(var);
        Atom::Var(var)
    }

    pub(super) fn params(&mut self, types: &[Type]) -> Vec<Atom> {
        let reprs: Vec<Repr> = types.iter().map(|&ty| self.repr(ty)).collect();
        reprs.into_iter().map(|repr| self.param(repr)).collect()
    }

    /// A new continuation, and its parameters.
    pub(super) fn cont(&mut self, reprs: &[Repr]) -> (ContId, Vec<Atom>) {
        let params = self.function().new_vars(reprs);
        let atoms = crate::cps::atoms(&params);
        (self.function().new_cont(params, Exit::Unreachable), atoms)
    }

    pub(super) fn label(&mut self) -> ContId {
        self.cont(&[]).0
    }

    pub(super) fn enter(&mut self, cont: ContId) {
        self.body().current = cont;
    }

    /// Notes that the code which `write` adds stands at this place.
    pub(super) fn at<T>(&mut self, place: Span, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.body().place, place);
        let result = write(self);
        self.body().place = outer;
        result
    }

    pub(super) fn place(&mut self) -> Span {
        self.body().place
    }

    pub(super) fn emit(&mut self, statement: Statement) {
        let body = self.body();
        statement.for_each_bound(|&var| body.function.places[var] = Some(body.place));
        body.function.conts[body.current].statements.push(statement);
    }

    pub(super) fn bind(&mut self, repr: Repr, op: Op) -> Atom {
        let var = self.function().vars.push(repr);
        self.emit(Statement::Let(var, op));
        Atom::Var(var)
    }

    pub(super) fn exit(&mut self, exit: Exit) {
        let body = self.body();
        let cont = &mut body.function.conts[body.current];
        (cont.exit, cont.place) = (exit, Some(body.place));
    }

    pub(super) fn deliver(&mut self, value: Atom, destination: Destination) {
        self.exit(match destination {
            Destination::Return => Exit::Return(vec![value]),
            Destination::Cont(cont) => Exit::Jump(cont, vec![value]),
        });
    }

    /// Calls a function, and goes on after it with its result.
    pub(super) fn call(&mut self, callee: Callee, arguments: Vec<Atom>, result: Repr) -> Atom {
        let (then, results) = self.cont(&[result]);
        self.exit(Exit::Call(callee, arguments, Some(then)));
        self.enter(then);
        results[0]
    }

    /// Goes to one of two continuations, which may have other predecessors.
    pub(super) fn branch(&mut self, on: Atom, if_true: ContId, if_false: ContId) {
        let mut arm = |target| {
            self.function()
                .new_cont(Vec::new(), Exit::Jump(target, Vec::new()))
        };
        let cases = vec![(1, arm(if_true)), (0, arm(if_false))];
        self.exit(Exit::Switch(Switch {
            on,
            domain: Domain::Word,
            cases,
            default: None,
        }));
    }
}

/// Finds a name in the last body, which captures it from those around it if need be.
fn look_up(bodies: &mut [Body], name: Name) -> Atom {
    let (body, enclosing) = bodies
        .split_last_mut()
        .expect("the checker has resolved every name");
    if let Some(&atom) = body.names.get(&name) {
        return atom;
    }
    let mut atom = look_up(enclosing, name);
    if let (Atom::Var(outer), Some(parent)) = (atom, enclosing.last()) {
        let inner = body.function.vars.push(parent.function.vars[outer]);
        body.captures.push((outer, inner));
        atom = Atom::Var(inner);
    }
    body.names.insert(name, atom);
    atom
}
