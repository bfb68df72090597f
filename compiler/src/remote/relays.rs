//! Writes a relay for each state of a channel type. Where its end speaks, it passes on what the other
//! program has said, and elsewhere it sends what it is told.

use super::codecs::Codecs;
use super::library::Library;
use super::structure::{Speech, State, Turn, turn};
use crate::abi::Slot;
use crate::typed::*;
use rustc_hash::FxHashMap;

pub struct Relays<'a> {
    codecs: Codecs<'a>,
    library: &'a Library,
    declared: FxHashMap<State, ProcessId>,
    unwritten: Vec<State>,
}

/// The parameters of a process that is being written. The last value is its lane.
struct Scope {
    values: Vec<LocalId>,
    channels: Vec<ChannelId>,
}

impl<'a> Relays<'a> {
    pub fn new(build: Builder<'a>, library: &'a Library) -> Self {
        Relays {
            codecs: Codecs::new(build, library),
            library,
            declared: FxHashMap::default(),
            unwritten: Vec::new(),
        }
    }

    /// Adds the process that serves `service`, by way of the library's `server`.
    pub fn device(&mut self, server: ProcessId, service: Type) {
        let ty = super::carried_type(self.build().program, service).expect("it is a `Remote`");
        let shape = super::shape::describe(self.build().program, ty)
            .ok()
            .expect("it has been judged");
        let text = self.build().slot_type(Slot::Text);
        let shape = self
            .build()
            .expr(ExprKind::Literal(Literal::String(shape)), text);
        let [offered, called] = [Side::Output, Side::Input].map(|side| self.starter((ty, side)));
        let signature = ProcessType {
            outputs: vec![service],
            ..ProcessType::default()
        };
        let callee = Instance {
            id: server,
            type_arguments: vec![ty],
        };
        let device = self
            .build()
            .wrapper(callee, signature, vec![shape, offered, called]);
        self.build().program.processes[device].name = "serve".to_owned();
        while let Some(state) = self.unwritten.pop() {
            self.define(self.declared[&state], |this, scope| {
                this.state(state, scope)
            });
        }
        self.codecs.write_all();
    }

    fn build(&mut self) -> &mut Builder<'a> {
        &mut self.codecs.build
    }

    /// A process over a lane and so many channels, after a message if it has one.
    fn declare(&mut self, has_message: bool, channels: usize) -> ProcessId {
        let build = self.build();
        let slots = has_message
            .then_some(Slot::Bytes)
            .into_iter()
            .chain([Slot::Resource]);
        let values = slots.map(|slot| build.slot_type(slot)).collect();
        let inputs = vec![build.ty(TypeKind::TopBot); channels];
        build.program.processes.push(Process {
            name: "relay".to_owned(),
            span: build.span,
            nested: false,
            service: false,
            generics: Vec::new(),
            signature: ProcessType {
                values,
                inputs,
                outputs: Vec::new(),
            },
            phrases: Vec::new(),
        })
    }

    fn define(&mut self, id: ProcessId, body: impl FnOnce(&mut Self, &Scope) -> Block) {
        let build = self.build();
        let ProcessType { values, inputs, .. } = build.program.processes[id].signature.clone();
        let scope = Scope {
            values: values
                .into_iter()
                .map(|ty| build.local("value", ty))
                .collect(),
            channels: inputs
                .into_iter()
                .map(|ty| build.channel("channel", ty))
                .collect(),
        };
        let patterns = scope.values.iter().map(|&it| build.bind(it)).collect();
        let body = ProcessBody {
            block: body(self, &scope),
            channels: scope.channels,
        };
        self.build().program.processes[id].phrases = vec![Phrase::new(patterns, body)];
    }

    fn store(&mut self, id: ProcessId) -> Expr {
        let build = self.build();
        let ty = build.ty(TypeKind::Store(
            build.program.processes[id].signature.clone(),
        ));
        build.expr(
            ExprKind::Store(Instance {
                id,
                type_arguments: Vec::new(),
            }),
            ty,
        )
    }

    fn stored(
        &mut self,
        has_message: bool,
        channels: usize,
        body: impl FnOnce(&mut Self, &Scope) -> Block,
    ) -> Expr {
        let id = self.declare(has_message, channels);
        self.define(id, body);
        self.store(id)
    }

    fn relay(&mut self, state: State) -> Expr {
        let id = self.declared.get(&state).copied().unwrap_or_else(|| {
            self.unwritten.push(state);
            self.declare(false, 2)
        });
        self.declared.insert(state, id);
        self.store(id)
    }

    fn starter(&mut self, state: State) -> Expr {
        let relay = self.relay(state);
        self.stored(false, 1, |this, scope| {
            this.call("start", None, vec![relay], scope)
        })
    }

    /// Becomes one of the library's processes, with the lane after `arguments`.
    fn call(
        &mut self,
        name: &str,
        message: Option<Type>,
        mut arguments: Vec<Expr>,
        scope: &Scope,
    ) -> Block {
        let build = &mut self.codecs.build;
        arguments.extend(scope.values.last().map(|&lane| build.read(lane)));
        let callee = self.library.process(build, name, message);
        build.block(LastKind::Call(callee, arguments, scope.channels.clone()))
    }

    fn state(&mut self, state: State, scope: &Scope) -> Block {
        let Turn::Speech(speaks, speech) = turn(self.build().program, state) else {
            return self.call("finish", None, Vec::new(), scope);
        };
        match (speaks, speech) {
            (true, Speech::Fork(halves)) => {
                let halves = halves.map(|it| self.relay(it));
                self.call("receiveFork", None, halves.into(), scope)
            }
            (true, speech) => {
                let next = self.stored(true, 2, |this, scope| this.receive(speech, scope));
                self.call("whenTheirs", None, vec![next], scope)
            }
            (false, speech) => {
                let next = self.stored(false, 2, |this, scope| this.send(speech, scope));
                self.call("whenOurs", None, vec![next], scope)
            }
        }
    }

    fn send(&mut self, speech: Speech, scope: &Scope) -> Block {
        match speech {
            Speech::Value(ty, next) => {
                let arguments = vec![self.codecs.codec(ty), self.relay(next)];
                self.call("sendValue", Some(ty), arguments, scope)
            }
            Speech::Handle(handles) => {
                let arm = |(rank, (handle, next))| {
                    let arguments = vec![self.build().int(rank), self.relay(next)];
                    (handle, self.call("sendHandle", None, arguments, scope))
                };
                let arms = (0..).zip(handles).map(arm).collect();
                self.build()
                    .block(LastKind::HandleCase(scope.channels[0], arms))
            }
            Speech::Fork(halves) => {
                let halves = halves.map(|it| self.relay(it));
                self.call("sendFork", None, halves.into(), scope)
            }
        }
    }

    fn receive(&mut self, speech: Speech, scope: &Scope) -> Block {
        let [message, lane] = [0, 1].map(|it| self.build().read(scope.values[it]));
        let handles = match speech {
            Speech::Value(ty, next) => {
                let arguments = vec![self.codecs.codec(ty), self.relay(next), message];
                return self.call("receiveValue", Some(ty), arguments, scope);
            }
            Speech::Handle(handles) => handles,
            Speech::Fork(_) => unreachable!("a fork is no message"),
        };
        let rank = self
            .library
            .call(&mut self.codecs.build, "rankOf", None, vec![message]);
        let row = |(number, (handle, next))| {
            let next = self.relay(next);
            let build = self.build();
            let go_on = build.block(LastKind::Use(
                next,
                vec![lane.clone()],
                scope.channels.clone(),
            ));
            let block = build.after([StepKind::PutHandle(scope.channels[0], handle)], go_on);
            build.arm(PatternKind::Literal(Literal::Int(number)), rank.ty, block)
        };
        let mut rows = Vec::from_iter((0..).zip(handles).map(row));
        let condemn = self.call("condemn", None, Vec::new(), scope);
        rows.push(self.build().arm(PatternKind::Wildcard, rank.ty, condemn));
        self.build().block(LastKind::Case(rank, rows))
    }
}
