//! The arms of a service that print and read lines.

use super::handles::{Item, Prompt};
use super::server::{Scope, Servers};
use crate::abi::{InputState, NO_LINE_YET, Primitive, Slot};
use crate::typed::*;

impl Servers<'_> {
    /// Receives an item, and prints it through `write`.
    pub fn put(&mut self, scope: Scope, write: Primitive, item: Item, heading: &str) -> Block {
        let (message, get) = self.receive(scope, item);
        let resume = [(); 2].map(|()| self.resume(scope));
        let build = &mut self.build;
        let message = build.read(message);
        let mut text = match item {
            Item::String => message,
            Item::Text => unreachable!("`write_packed` prints that"),
            Item::Int => build.primitive(Primitive::IntToString, vec![message]),
            Item::Char => {
                let string = build.slot_type(Slot::String);
                build.expr(ExprKind::List(vec![message], None), string)
            }
        };
        if !heading.is_empty() {
            // Not `++`: that is a function, and functions are abandoned when a program stops.
            let heading = heading.chars().map(|char| build.char(char)).collect();
            let string = text.ty;
            text = build.expr(ExprKind::List(heading, Some(Box::new(text))), string);
        }
        let has_room = build.primitive(write, vec![build.read(scope.port), text]);
        let wait = StepKind::Await(Primitive::OutputWait, vec![build.read(scope.port)]);
        let [at_once, later] = resume;
        let print = build.branch(has_room, at_once, build.after([wait], later));
        build.after([get], print)
    }

    /// Reads lines until one is an `item`, and sends that.
    pub fn get(&mut self, scope: Scope, next: Type, item: Item, prompt: Prompt) -> Block {
        let (first, again) = match prompt {
            Prompt::None => (None, None),
            Prompt::Once(text) => (Some(text), None),
            Prompt::Repeated(text) => (Some(text), Some(text)),
        };
        let reader = self.step_of(scope, next, &[], |this, reader, scope| {
            let read = match item {
                Item::Text => Primitive::ReadTextLine,
                _ => Primitive::ReadLine,
            };
            let string = this.build.slot_type(read.signature().result);
            let line = this.build.local("line", string);
            let retry = this.ask(scope, reader, again);
            let answer = this.answer(scope, item, line, retry);
            let wait = this.await_input(scope, reader);
            let build = &mut this.build;
            let not_yet = PatternKind::Literal(Literal::String(NO_LINE_YET.to_owned()));
            let arms = vec![
                build.arm(not_yet, string, wait),
                build.arm(PatternKind::Bind(line), string, answer),
            ];
            let read = build.primitive(read, vec![build.read(scope.port)]);
            build.block(LastKind::Case(read, arms))
        });
        self.ask(scope, reader, first)
    }

    /// Sends whether the input has ended, once that is known.
    pub fn at_end(&mut self, scope: Scope, next: Type) -> Block {
        let prober = self.step_of(scope, next, &[], |this, prober, scope| {
            let int = this.build.slot_type(Slot::Int);
            let mut arms = Vec::new();
            for (state, ended) in [(InputState::More, false), (InputState::Ended, true)] {
                let ended = this.build.bool(ended);
                let state = PatternKind::Literal(Literal::Int(state as i64));
                arms.push(this.build.arm(state, int, this.reply(scope, ended)));
            }
            let wait = this.await_input(scope, prober);
            let build = &mut this.build;
            arms.push(build.arm(PatternKind::Wildcard, int, wait));
            let state = build.primitive(Primitive::InputState, vec![build.read(scope.port)]);
            build.block(LastKind::Case(state, arms))
        });
        self.ask(scope, prober, None)
    }

    /// Shows the prompt, if there is one, and becomes `reader`.
    fn ask(&mut self, scope: Scope, reader: ProcessId, prompt: Option<&str>) -> Block {
        let show = prompt.map(|prompt| {
            let arguments = vec![self.build.read(scope.port), self.build.string(prompt)];
            self.build.perform(Primitive::WriteLine, arguments)
        });
        let read = self.call(reader, vec![self.build.read(scope.port)], scope.channel);
        self.build.after(show, read)
    }

    fn await_input(&mut self, scope: Scope, reader: ProcessId) -> Block {
        let wait = StepKind::Await(Primitive::InputWait, vec![self.build.read(scope.port)]);
        let again = self.ask(scope, reader, None);
        self.build.after([wait], again)
    }

    pub fn reply(&self, scope: Scope, value: Expr) -> Block {
        let put = StepKind::Put(scope.channel, value);
        self.build.after([put], self.resume(scope))
    }

    /// Sends the item that `line` spells, or else does `retry`.
    fn answer(&mut self, scope: Scope, item: Item, line: LocalId, retry: Block) -> Block {
        let text = self.build.read(line);
        match item {
            Item::String | Item::Text => self.reply(scope, text),
            Item::Int => {
                let build = &mut self.build;
                let is_int = build.primitive(Primitive::IsInt, vec![text]);
                let number = build.primitive(Primitive::StringToInt, vec![build.read(line)]);
                self.build.branch(is_int, self.reply(scope, number), retry)
            }
            Item::Char => {
                let char = self.build.slot_type(Slot::Char);
                let only = self.build.local("char", char);
                let build = &self.build;
                let one_char = PatternKind::List(vec![build.bind(only)], None);
                let arms = vec![
                    build.arm(one_char, text.ty, self.reply(scope, build.read(only))),
                    build.arm(PatternKind::Wildcard, text.ty, retry),
                ];
                build.block(LastKind::Case(text, arms))
            }
        }
    }
}
