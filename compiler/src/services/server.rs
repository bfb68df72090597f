//! Writes the process that serves one type: an `hcase` with an arm for each handle.

use super::handles::{self, Action, Handle, Item, Side};
use super::sites;
use crate::abi::{Primitive, Slot};
use crate::source::Span;
use crate::typed::*;
use rustc_hash::FxHashMap;

pub struct Servers<'a> {
    pub build: Builder<'a>,
    /// Whether `run` has a console that can read, which inline terminals share their input with.
    console_reads: bool,
    written: FxHashMap<Type, ProcessId>,
}

/// What is in scope throughout a service process.
#[derive(Clone, Copy)]
pub struct Scope {
    /// The service's type, and the process that waits for its next handle.
    pub ty: Type,
    pub server: ProcessId,
    pub side: Side,
    /// Holds the number of the terminal, or `CONSOLE_PORT`.
    pub port: LocalId,
    pub channel: ChannelId,
}

impl<'a> Servers<'a> {
    pub fn new(build: Builder<'a>, console_reads: bool) -> Self {
        let written = FxHashMap::default();
        Servers {
            build,
            console_reads,
            written,
        }
    }

    /// Becomes the service of type `ty` on `channel`.
    pub fn serve(&mut self, ty: Type, side: Side, port: Expr, channel: ChannelId) -> Block {
        let server = match self.written.get(&ty) {
            Some(&server) => server,
            None => self.write_server(ty, side),
        };
        self.call(server, vec![port], channel)
    }

    /// Serves the two halves of `channel`, of type `pair`, side by side.
    pub fn serve_pair(
        &mut self,
        pair: Type,
        side: Side,
        channel: ChannelId,
        halves: [(ChannelId, Block); 2],
    ) -> Block {
        let is_tensor = matches!(self.build.program.types[pair], TypeKind::Tensor(..));
        if is_tensor == (side == Side::Input) {
            return self.build.block(LastKind::Fork(channel, Box::new(halves)));
        }
        let [(first, left), (second, right)] = halves;
        let both = LastKind::Plug(Vec::new(), vec![left, right]);
        let split = StepKind::Split(channel, [first, second]);
        self.build.after([split], self.build.block(both))
    }

    /// The steps that open the next terminal, and the local in which they leave its number.
    pub fn open_terminal(&mut self) -> (LocalId, [StepKind; 2]) {
        let build = &mut self.build;
        let console_reads = build.bool(self.console_reads);
        let number = build.primitive(Primitive::TerminalNumber, vec![console_reads]);
        let port = build.local("terminal", number.ty);
        let open = StepKind::Await(Primitive::TerminalOpen, vec![build.read(port)]);
        (port, [StepKind::Let(build.bind(port), number), open])
    }

    /// Adds a service process, whose one phrase is still to be written.
    pub fn declare(&mut self, name: &str, signature: ProcessType) -> ProcessId {
        self.build.program.processes.push(Process {
            name: name.to_owned(),
            span: self.build.span,
            nested: false,
            service: true,
            generics: Vec::new(),
            signature,
            phrases: Vec::new(),
        })
    }

    /// Adds a process over a port, the locals in `extra` and a channel of type `ty`. `body` gets
    /// the process itself, its port and its channel.
    pub fn define(
        &mut self,
        name: &str,
        (ty, side): (Type, Side),
        extra: &[LocalId],
        body: impl FnOnce(&mut Self, ProcessId, LocalId, ChannelId) -> Block,
    ) -> ProcessId {
        let int = self.build.slot_type(Slot::Int);
        let port = self.build.local("port", int);
        let channel = self.build.channel("client", ty);
        let locals = [&[port], extra].concat();
        let patterns: Vec<_> = locals.iter().map(|&local| self.build.bind(local)).collect();
        let (inputs, outputs) = match side {
            Side::Input => (Vec::new(), vec![ty]),
            Side::Output => (vec![ty], Vec::new()),
        };
        let signature = ProcessType {
            values: patterns.iter().map(|pattern| pattern.ty).collect(),
            inputs,
            outputs,
        };
        let id = self.declare(name, signature);
        let block = body(self, id, port, channel);
        let channels = vec![channel];
        let body = ProcessBody { channels, block };
        self.build.program.processes[id].phrases = vec![Phrase { patterns, body }];
        id
    }

    pub fn call(&self, id: ProcessId, arguments: Vec<Expr>, channel: ChannelId) -> Block {
        let type_arguments = Vec::new();
        let instance = Instance { id, type_arguments };
        self.build
            .block(LastKind::Call(instance, arguments, vec![channel]))
    }

    /// Goes on to the next handle.
    pub fn resume(&self, scope: Scope) -> Block {
        let port = self.build.read(scope.port);
        self.call(scope.server, vec![port], scope.channel)
    }

    fn write_server(&mut self, ty: Type, side: Side) -> ProcessId {
        let program = &mut *self.build.program;
        let TypeKind::Declared(declaration, _) = program.types[ty] else {
            unreachable!("only declared types are services");
        };
        let declared = handles::handles(program, ty);
        let sites = sites::separate(program, declaration, &declared);
        let handles = handles::handles(program, ty);
        let name = program.declarations[declaration].name.clone();
        self.define(&name, (ty, side), &[], |this, server, port, channel| {
            this.written.insert(ty, server);
            let scope = Scope {
                ty,
                server,
                side,
                port,
                channel,
            };
            let arms = handles.iter().map(|handle| {
                let site = sites.get(&handle.id).copied();
                (handle.id, this.arm_at(site, scope, handle))
            });
            let arms = arms.collect();
            this.build.block(LastKind::HandleCase(channel, arms))
        })
    }

    fn arm_at(&mut self, site: Option<Span>, scope: Scope, handle: &Handle) -> Block {
        let outer = self.build.span;
        self.build.span = site.unwrap_or(outer);
        let arm = self.arm(scope, handle);
        self.build.span = outer;
        arm
    }

    fn arm(&mut self, scope: Scope, handle: &Handle) -> Block {
        let Some(action) = handle.action else {
            return self.unknown(handle.id);
        };
        match action {
            Action::Put(item, heading) => self.put(scope, Primitive::WriteLine, item, heading),
            Action::Write => self.put(scope, Primitive::Write, Item::String, ""),
            Action::WriteError => self.put(scope, Primitive::WriteError, Item::String, ""),
            Action::Get(item, prompt) => self.get(scope, handle.next, item, prompt),
            Action::AtEnd => self.at_end(scope, handle.next),
            Action::Arguments => self.arguments(scope, handle.next),
            Action::Exit => self.exit(scope),
            Action::OpenTerminal(terminal) => self.new_terminal(scope, handle.next, terminal),
            Action::Timer => self.timer(scope, handle.next),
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

    /// Adds a process for a loop within one handle, whose channel has the type `next`.
    pub fn step_of(
        &mut self,
        scope: Scope,
        next: Type,
        extra: &[LocalId],
        body: impl FnOnce(&mut Self, ProcessId, Scope) -> Block,
    ) -> ProcessId {
        let name = self.build.program.processes[scope.server].name.clone();
        let end = (next, scope.side);
        self.define(&name, end, extra, |this, id, port, channel| {
            let scope = Scope {
                port,
                channel,
                ..scope
            };
            body(this, id, scope)
        })
    }

    /// The first half of a pair, on which the service goes on.
    fn rest(&mut self, scope: Scope) -> (ChannelId, Block) {
        let channel = self.build.channel("client", scope.ty);
        (channel, self.resume(Scope { channel, ..scope }))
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
