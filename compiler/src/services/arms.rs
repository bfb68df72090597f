//! What a service does for each handle. The arms that print and read are in `text` and `packed`.

use super::handles::{Action, Handle, Item, Side};
use super::server::{Scope, Servers};
use crate::abi::{Primitive, Slot};
use crate::typed::*;

impl Servers<'_> {
    pub fn arm(&mut self, scope: Scope, handle: &Handle) -> Block {
        let Some(action) = handle.action else {
            return self.unknown(handle.id);
        };
        match action {
            Action::Put(item, heading) => self.put(scope, Primitive::WriteLine, item, heading),
            Action::Write => self.put(scope, Primitive::Write, Item::String, ""),
            Action::WriteError => self.put(scope, Primitive::WriteError, Item::String, ""),
            Action::Get(item, prompt) => self.get(scope, handle.next, item, prompt),
            Action::WritePacked {
                ty,
                is_error,
                ends_line,
            } => self.write_packed(scope, ty, is_error, ends_line),
            Action::ReadRest(ty) => self.read_rest(scope, handle.next, ty),
            Action::ReadSome => self.read_some(scope, handle.next),
            Action::AtEnd => self.at_end(scope, handle.next),
            Action::Arguments => self.arguments(scope, handle.next),
            Action::Exit => self.exit(scope),
            Action::OpenTerminal(terminal) => self.new_terminal(scope, handle.next, terminal),
            Action::Timer => self.timer(scope, handle.next),
            Action::Split => self.split(scope, handle.next),
            Action::Close => self.close(scope),
        }
    }

    fn unknown(&self, id: MemberId) -> Block {
        let declaration = &self.build.program.declarations[id.declaration];
        let name = &declaration.members[id.index as usize].name;
        self.build.block(LastKind::Fail(format!(
            "`{name}` reached a service, but no service has a handle of that name and type"
        )))
    }

    /// The step that receives an item, and the local that holds it.
    pub fn receive(&mut self, scope: Scope, item: Item) -> (LocalId, StepKind) {
        let ty = item.ty(self.build.program);
        let local = self.build.local("message", ty);
        (local, StepKind::Get(scope.channel, self.build.bind(local)))
    }

    fn close(&mut self, scope: Scope) -> Block {
        let halt = self.build.block(LastKind::Halt(scope.channel));
        if scope.side == Side::Input {
            return halt;
        }
        let port = self.build.read(scope.port);
        let close = self.build.perform(Primitive::TerminalClose, vec![port]);
        self.build.after([close], halt)
    }

    fn exit(&mut self, scope: Scope) -> Block {
        let (status, get) = self.receive(scope, Item::Int);
        let build = &mut self.build;
        let exit = build.perform(Primitive::Exit, vec![build.read(status)]);
        build.after([get, exit], build.block(LastKind::Halt(scope.channel)))
    }

    /// Sends the arguments, which a loop collects from the last to the first.
    fn arguments(&mut self, scope: Scope, next: Type) -> Block {
        let int = self.build.slot_type(Slot::Int);
        let string = self.build.slot_type(Slot::String);
        let list = self.build.ty(TypeKind::List(string));
        let left = self.build.local("left", int);
        let later = self.build.local("later", list);
        let collect = self.step_of(scope, next, &[left, later], |this, collect, scope| {
            let resume = this.resume(scope);
            let build = &mut this.build;
            let done = build.after([StepKind::Put(scope.channel, build.read(later))], resume);
            let argument = build.primitive(Primitive::Argument, vec![build.read(left)]);
            let longer = ExprKind::List(vec![argument], Some(Box::new(build.read(later))));
            let one = build.int(1);
            let fewer = build.binary(Operator::Subtract, build.read(left), one);
            let arguments = vec![build.read(scope.port), fewer, build.expr(longer, list)];
            let again = this.call(collect, arguments, scope.channel);
            let build = &this.build;
            let arms = vec![
                build.arm(PatternKind::Literal(Literal::Int(0)), int, done),
                build.arm(PatternKind::Wildcard, int, again),
            ];
            build.block(LastKind::Case(build.read(left), arms))
        });
        let count = self.build.primitive(Primitive::ArgumentCount, Vec::new());
        let none = self.build.expr(ExprKind::List(Vec::new(), None), list);
        let port = self.build.read(scope.port);
        self.call(collect, vec![port, count, none], scope.channel)
    }

    /// The first half of a pair, on which the service goes on.
    fn rest(&mut self, scope: Scope) -> (ChannelId, Block) {
        let channel = self.build.channel("client", scope.ty);
        (channel, self.resume(Scope { channel, ..scope }))
    }

    fn split(&mut self, scope: Scope, pair: Type) -> Block {
        let halves = [(); 2].map(|()| self.rest(scope));
        let both = self.serve_pair(pair, scope.side, scope.channel, halves);
        let port = self.build.read(scope.port);
        let share = (scope.side == Side::Output)
            .then(|| self.build.perform(Primitive::TerminalShare, vec![port]));
        self.build.after(share, both)
    }

    fn new_terminal(&mut self, scope: Scope, pair: Type, terminal: Type) -> Block {
        let (port, open) = self.open_terminal();
        let negated = self.build.ty(TypeKind::Neg(terminal));
        let outer = self.build.channel("terminal", negated);
        let ends = [(); 2].map(|()| self.build.channel("terminal", terminal));
        let join = self.build.block(LastKind::Join(outer, ends[0]));
        let serve = self.serve(terminal, Side::Output, self.build.read(port), ends[1]);
        let plug = LastKind::Plug(vec![ends], vec![join, serve]);
        let halves = [self.rest(scope), (outer, self.build.block(plug))];
        let both = self.serve_pair(pair, scope.side, scope.channel, halves);
        self.build.after(open, both)
    }

    fn timer(&mut self, scope: Scope, next: Type) -> Block {
        let types = &self.build.program.types;
        let TypeKind::Get(_, pair) = types[next] else {
            unreachable!("the shape of `Timer` was checked");
        };
        let TypeKind::Tensor(_, alarm) = types[pair] else {
            unreachable!("the shape of `Timer` was checked");
        };
        let (delay, get) = self.receive(scope, Item::Int);
        let build = &mut self.build;
        let alarm = build.channel("alarm", alarm);
        let sleep = StepKind::Await(Primitive::Sleep, vec![build.read(delay)]);
        let ring = StepKind::Put(alarm, build.unit());
        let wait = build.after([sleep, ring], build.block(LastKind::Halt(alarm)));
        let halves = [self.rest(scope), (alarm, wait)];
        let both = self.serve_pair(pair, scope.side, scope.channel, halves);
        self.build.after([get], both)
    }
}
