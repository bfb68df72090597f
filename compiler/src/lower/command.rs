//! Process commands.

use super::Lowering;
use crate::abi::Primitive;
use crate::cps::{
    Atom, Callee, ContId, Domain, Exit, Function, FunctionId, Repr, Statement, Switch, Var,
};
use crate::source::Span;
use crate::typed::{
    Block, ChannelId, Definition, Expr, ExprKind, Instance, Last, LastKind, MemberId, Operator,
    ProcessId, Step, StepKind, TypeKind,
};
use rustc_hash::FxHashMap;

impl Lowering<'_> {
    pub(super) fn block(&mut self, block: &Block) {
        for step in &block.steps {
            self.at(step.span, |this| this.step(step));
        }
        self.at(block.last.span, |this| this.last(&block.last));
    }

    fn step(&mut self, step: &Step) {
        match &step.kind {
            StepKind::Put(channel, value) => {
                let value = self.expr(value);
                self.send(*channel, value);
            }
            StepKind::PutHandle(channel, handle) => {
                self.send(*channel, Atom::Word(handle.index.into()))
            }
            StepKind::Get(channel, pattern) => {
                let (end, repr) = (self.channel(*channel), self.repr(pattern.ty));
                let value = self.receive(end, repr);
                self.destructure(value, pattern);
            }
            StepKind::Split(channel, halves) => self.split(*channel, *halves),
            StepKind::Close(channel) => self.close(*channel),
            StepKind::Let(pattern, value) => {
                let value = self.expr(value);
                self.destructure(value, pattern);
            }
            StepKind::Branches(block, rebound) => {
                let (meeting, ends) = self.cont(&vec![Repr::End; rebound.len()]);
                let positions = rebound.iter().map(|&(position, _)| position);
                self.meetings.push((meeting, positions.collect()));
                self.block(block);
                self.meetings.pop();
                self.enter(meeting);
                self.hold_ends(&ends);
                for (&(_, channel), end) in rebound.iter().zip(ends) {
                    self.define(channel, end);
                }
            }
            StepKind::Await(primitive, arguments) => {
                self.await_signal(*primitive, arguments, step.span)
            }
            StepKind::NewPool(pool) => self.new_pool(*pool),
            StepKind::Add(member, _, pool) => {
                let ends = vec![self.channel(*member), self.channel(*pool)];
                self.perform(Primitive::AddToPool, ends, Repr::Word);
            }
            StepKind::Cancel(channel, cause) => self.cancel(*channel, cause.as_ref()),
            StepKind::Watch => self.watch(),
            StepKind::Expect(channel, retreat) => self.expect(*channel, retreat),
        }
    }

    /// Only a process can wait, so the library calls such a primitive in no function.
    pub(super) fn await_signal(&mut self, primitive: Primitive, arguments: &[Expr], span: Span) {
        let signal = self.primitive(primitive, arguments, Repr::End, span);
        self.receive(signal, Repr::Word);
        self.emit(Statement::Close(signal));
    }

    fn last(&mut self, last: &Last) {
        match &last.kind {
            LastKind::Halt(channel) => {
                self.close(*channel);
                self.exit(Exit::Return(Vec::new()));
            }
            LastKind::Call(callee, values, channels) => {
                let (callee, arguments) = self.process_call(callee, values, channels);
                self.exit(Exit::Call(Callee::Direct(callee), arguments, None));
            }
            LastKind::Use(stored, values, channels) => {
                let mut arguments = vec![self.expr(stored)];
                arguments.extend(self.exprs(values));
                arguments.extend(channels.iter().map(|&channel| self.channel(channel)));
                self.exit(Exit::Call(Callee::Method(0), arguments, None));
            }
            LastKind::Join(one, other) => {
                let join = Statement::Join(self.channel(*one), self.channel(*other));
                self.emit(join);
                self.exit(Exit::Return(Vec::new()));
            }
            LastKind::Plug(channels, phrases) => {
                for &[output, input] in channels {
                    let (one, other) = self.open();
                    self.define(output, one);
                    self.define(input, other);
                }
                self.run_together(phrases.iter());
            }
            LastKind::Fork(channel, arms) => {
                self.fork(*channel, arms);
                self.run_together(arms.iter().map(|(_, block)| block));
            }
            LastKind::HandleCase(channel, arms) => self.handle_case(*channel, arms, last.span),
            LastKind::Race(runners) => self.race(runners),
            LastKind::Labelled(label) => self.labelled(label),
            LastKind::Jump(number, value) => self.jump(*number, value.as_ref()),
            LastKind::Stop => self.exit(Exit::Return(Vec::new())),
            LastKind::Case(subject, phrases) => {
                let subject = self.expr(subject);
                self.compile_match(&[subject], phrases, Self::block);
            }
            LastKind::If(arms, otherwise) => self.choose(arms, otherwise, Self::block),
            LastKind::Resume(open) => {
                let (meeting, positions) = self.meetings.last().expect("it is in a branch").clone();
                let ends = positions.iter().map(|&at| self.channel(open[at])).collect();
                self.exit(Exit::Jump(meeting, ends));
            }
            LastKind::Fail(message) => self.exit(Exit::Fail(last.span, message.clone())),
        }
    }

    fn handle_case(&mut self, channel: ChannelId, arms: &[(MemberId, Block)], span: Span) {
        let end = self.channel(channel);
        let on = self.receive(end, Repr::Word);
        let source = self.source;
        let handles = arms.first().map_or(&[][..], |(handle, _)| {
            &source.declarations[handle.declaration].members
        });
        // A service has an arm for each handle that can arrive.
        let is_service =
            matches!(self.current, Definition::Process(id) if source.processes[id].service);
        let possible: Vec<u32> = match is_service {
            true => arms.iter().map(|(handle, _)| handle.index).collect(),
            false => (0..handles.len() as u32).collect(),
        };
        let conts: FxHashMap<u32, ContId> = possible.iter().map(|&it| (it, self.label())).collect();
        self.exit(match handles {
            [] => Exit::Fail(
                span,
                "this `hcase` has no phrase for the handle that arrived".to_owned(),
            ),
            _ => Exit::Switch(Switch {
                on,
                domain: Domain::Word,
                cases: possible
                    .iter()
                    .map(|it| ((*it).into(), conts[it]))
                    .collect(),
                default: None,
            }),
        });
        for index in possible {
            self.enter(conts[&index]);
            self.exit(Exit::Fail(
                span,
                format!(
                    "this `hcase` has no phrase for the handle `{}`",
                    handles[index as usize].name
                ),
            ));
        }
        for (handle, block) in arms {
            self.enter(conts[&handle.index]);
            self.block(block);
        }
    }

    /// Becomes one phrase, mostly the first. The others are started last first, so that they run in their order.
    fn run_together<'b>(&mut self, phrases: impl Iterator<Item = &'b Block>) {
        let mut phrases = Vec::from_iter(phrases);
        if phrases.is_empty() {
            return self.exit(Exit::Return(Vec::new()));
        }
        let own = phrases.remove(self.dealer(&phrases).unwrap_or(0));
        phrases.into_iter().rev().for_each(|it| self.spawn(it));
        self.block(own);
    }

    /// The one phrase that recurs, if it goes on with a list. Were it to wait behind each process
    /// that it starts, the rest of that list would go to and fro between the workers.
    fn dealer(&self, phrases: &[&Block]) -> Option<usize> {
        let recurring = (0..phrases.len()).filter(|&index| self.recurs(phrases[index]));
        let [index] = Vec::from_iter(recurring)[..] else {
            return None;
        };
        let LastKind::Call(_, values, _) = &phrases[index].last.kind else {
            return None;
        };
        let is_list = |value: &Expr| matches!(self.source.types[value.ty], TypeKind::List(_));
        values.iter().any(is_list).then_some(index)
    }

    fn spawn(&mut self, phrase: &Block) {
        let (callee, arguments) = match &phrase.last.kind {
            LastKind::Call(callee, values, channels)
                if phrase.steps.is_empty() && values.iter().all(is_cheap) =>
            {
                self.process_call(callee, values, channels)
            }
            _ => {
                let parent = self.function();
                let child =
                    Function::new(parent.name.clone(), phrase.last.span, parent.kind.clone());
                self.begin(child);
                self.block(phrase);
                let mut body = self.end();
                let (arguments, params): (_, Vec<_>) = body
                    .captures
                    .iter()
                    .map(|&(outer, inner)| (Atom::Var(outer), inner))
                    .unzip();

                let is_end =
                    |&&var: &&Var| self.constants.can_lose && body.function.vars[var] == Repr::End;
                let holds: Vec<_> = params
                    .iter()
                    .filter(is_end)
                    .map(|&end| Statement::Hold(Atom::Var(end)))
                    .collect();
                let entry = &mut body.function.conts[body.function.entry];
                entry.statements.splice(..0, holds);
                entry.params = params;
                (self.functions.push(body.function), arguments)
            }
        };
        self.emit(Statement::Spawn(callee, arguments));
    }

    fn process_call(
        &mut self,
        callee: &Instance<ProcessId>,
        values: &[Expr],
        channels: &[ChannelId],
    ) -> (FunctionId, Vec<Atom>) {
        let definition = Definition::Process(callee.id);
        let mut arguments = self.captured_arguments(definition);
        arguments.extend(self.exprs(values));
        arguments.extend(channels.iter().map(|&channel| self.channel(channel)));
        (self.version(definition, &callee.type_arguments), arguments)
    }

    pub(super) fn open(&mut self) -> (Atom, Atom) {
        let [one, other] = [(); 2].map(|()| self.function().vars.push(Repr::End));
        self.emit(Statement::Open(one, other));
        (Atom::Var(one), Atom::Var(other))
    }

    pub(super) fn send(&mut self, channel: ChannelId, word: Atom) {
        let (end, place) = (self.channel(channel), self.place());
        self.emit(Statement::Send(end, vec![word], place));
    }

    pub(super) fn receive(&mut self, end: Atom, repr: Repr) -> Atom {
        let var = self.function().vars.push(repr);
        self.emit(Statement::Receive(var, end));
        Atom::Var(var)
    }

    fn close(&mut self, channel: ChannelId) {
        let end = self.channel(channel);
        match self.source.types[self.source.channels[channel].ty] {
            TypeKind::Pool(_) => _ = self.perform(Primitive::ClosePool, vec![end], Repr::Word),
            _ => self.emit(Statement::Close(end)),
        }
    }
}

/// Whether a parent can evaluate an argument for its child: it must neither fail nor take long.
fn is_cheap(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(_) | ExprKind::Local(_) | ExprKind::Record(_) | ExprKind::Store(_) => {
            true
        }
        ExprKind::Binary(Operator::Add | Operator::Subtract | Operator::Multiply, _, operands) => {
            operands.iter().all(is_cheap)
        }
        ExprKind::Tuple(parts) | ExprKind::Construct(_, parts) => parts.iter().all(is_cheap),
        ExprKind::List(items, tail) => items.iter().chain(tail.as_deref()).all(is_cheap),
        _ => false,
    }
}
