//! Writes the process that serves one type: an `hcase` with an arm for each handle.

use super::handles::{self, Action, Handle, Side};
use super::sent::sent_handles;
use super::{devices, sites};
use crate::abi::{Primitive, Slot};
use crate::source::Span;
use crate::typed::*;
use rustc_hash::FxHashMap;

pub struct Servers<'a> {
    pub build: Builder<'a>,
    run: ProcessId,
    /// Whether a service can be asked for input as it came.
    pub reads_bytes: bool,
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
    pub fn new(build: Builder<'a>, run: ProcessId, console_reads: bool) -> Self {
        let written = FxHashMap::default();
        Servers {
            build,
            run,
            reads_bytes: false,
            console_reads,
            written,
        }
    }

    /// Becomes the service of type `ty` on `channel`.
    pub fn serve(&mut self, ty: Type, side: Side, port: Expr, channel: ChannelId) -> Block {
        if let Some(device) = devices::server_of(self.build.program, ty) {
            return self.call(device, Vec::new(), channel);
        }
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
        self.build.program.processes[id].phrases = vec![Phrase::new(patterns, body)];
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
        let (mut handles, sent) = (
            handles::handles(program, ty),
            sent_handles(program, self.run),
        );
        handles.retain(|handle| sent.contains(&handle.id));
        self.reads_bytes |= (handles.iter()).any(|it| {
            matches!(
                it.action,
                Some(Action::ReadRest(Packed::Bytes) | Action::ReadSome)
            )
        });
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
}
