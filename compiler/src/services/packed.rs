//! The arms of a console that print `Text` and `Bytes`, and read all the rest of the input as one.

use super::server::{Scope, Servers};
use crate::abi::{InputState, Primitive, Slot};
use crate::typed::*;

impl Servers<'_> {
    pub fn write_packed(
        &mut self,
        scope: Scope,
        ty: Packed,
        is_error: bool,
        ends_line: bool,
    ) -> Block {
        let [at_once, later] = [(); 2].map(|()| self.resume(scope));
        let build = &mut self.build;
        let ty = build.ty(ty.of(None));
        let message = build.local("message", ty);
        let arguments = vec![
            build.bool(is_error),
            build.read(message),
            build.bool(ends_line),
        ];
        let is_done = build.primitive(Primitive::WriteBytes, arguments);
        let wait = StepKind::Await(Primitive::WrittenWait, Vec::new());
        let hold = build.perform(Primitive::Hold, vec![build.read(message)]);
        let print = build.branch(is_done, at_once, build.after([wait, hold], later));
        build.after([StepKind::Get(scope.channel, build.bind(message))], print)
    }

    /// Waits for at least one byte, or for the end of the input.
    pub fn read_some(&mut self, scope: Scope, next: Type) -> Block {
        let (ty, int) = (
            self.build.slot_type(Slot::Bytes),
            self.build.slot_type(Slot::Int),
        );
        let nothing =
            |build: &Builder| build.expr(ExprKind::Literal(Literal::String(String::new())), ty);
        let reader = self.step_of(scope, next, &[], |this, reader, scope| {
            let bytes = this.build.local("bytes", ty);
            let [at_once, later] = [(); 2]
                .map(|()| this.call(reader, vec![this.build.read(scope.port)], scope.channel));
            let [some, none] = [(); 2].map(|()| this.reply(scope, this.build.read(bytes)));
            let build = &mut this.build;
            let wait = StepKind::Await(Primitive::InputWait, vec![build.read(scope.port)]);
            let [more, ended] = [InputState::More, InputState::Ended]
                .map(|state| PatternKind::Literal(Literal::Int(state as i64)));
            let states = vec![
                build.arm(more, int, at_once),
                build.arm(ended, int, none),
                build.arm(PatternKind::Wildcard, int, build.after([wait], later)),
            ];
            let state = build.primitive(Primitive::InputState, vec![build.read(scope.port)]);
            let is_empty = PatternKind::Literal(Literal::String(String::new()));
            let arms = vec![
                build.arm(is_empty, ty, build.block(LastKind::Case(state, states))),
                build.arm(PatternKind::Wildcard, ty, some),
            ];
            let arguments = vec![nothing(build), build.bool(true)];
            let read = StepKind::Let(
                build.bind(bytes),
                build.primitive(Primitive::ReadRest, arguments),
            );
            build.after([read], build.block(LastKind::Case(build.read(bytes), arms)))
        });
        self.call(reader, vec![self.build.read(scope.port)], scope.channel)
    }

    /// A loop appends what has arrived, until the input ends.
    pub fn read_rest(&mut self, scope: Scope, next: Type, packed: Packed) -> Block {
        let (ty, int) = (
            self.build.ty(packed.of(None)),
            self.build.slot_type(Slot::Int),
        );
        let [before, so_far] = ["before", "soFar"].map(|name| self.build.local(name, ty));
        let collect = self.step_of(scope, next, &[before], |this, collect, scope| {
            let [at_once, later] = [(); 2].map(|()| {
                let arguments = [scope.port, so_far].map(|it| this.build.read(it));
                this.call(collect, arguments.into(), scope.channel)
            });
            let done = this.reply(scope, this.build.read(so_far));
            let build = &mut this.build;
            let wait = StepKind::Await(Primitive::InputWait, vec![build.read(scope.port)]);
            let [more, ended] = [InputState::More, InputState::Ended]
                .map(|state| PatternKind::Literal(Literal::Int(state as i64)));
            let arms = vec![
                build.arm(more, int, at_once),
                build.arm(ended, int, done),
                build.arm(PatternKind::Wildcard, int, build.after([wait], later)),
            ];
            let state = build.primitive(Primitive::InputState, vec![build.read(scope.port)]);
            let arguments = vec![build.read(before), build.bool(packed == Packed::Bytes)];
            let longer = build.expr(ExprKind::Primitive(Primitive::ReadRest, arguments), ty);
            let append = StepKind::Let(build.bind(so_far), longer);
            build.after([append], build.block(LastKind::Case(state, arms)))
        });
        let nothing = ExprKind::Literal(Literal::String(String::new()));
        let arguments = vec![self.build.read(scope.port), self.build.expr(nothing, ty)];
        self.call(collect, arguments, scope.channel)
    }
}
