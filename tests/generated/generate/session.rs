//! Channel types. Each has a *reporter*, the end further from the root, whose digest is the last
//! message. In a pair, `main` keeps the reporter, and the forker reports on `aside`.

use super::{Forms, Generator, Scope};
use crate::generated::tree::{Definition, Handle, Protocol, Session, Side, Type};

pub fn report(reporter: Side) -> Session {
    Session::Message(reporter, Type::Int, Box::new(Session::TopBot))
}

impl Generator {
    pub(super) fn side(&mut self) -> Side {
        self.pick(&[Side::Input, Side::Output])
    }

    pub(super) fn session(&mut self, reporter: Side, size: usize) -> Session {
        if size == 0 {
            // Without a report, it would depend on timing whether a failure is noticed.
            return match self.chance(8) && self.forms != Forms::Losses {
                true => Session::TopBot,
                false => report(reporter),
            };
        }
        match self.rng.usize(..11) {
            0..=1 => {
                let forker = self.only_forker(reporter).unwrap_or_else(|| self.side());
                let main = self.session(reporter, size - 1);
                let aside = self.session(forker, size / 2);
                self.pair(forker, main, aside)
            }
            2 => Session::Neg(Box::new(self.session(reporter.other(), size - 1))),
            3..=5 => {
                let chooser = self.side();
                self.protocol(chooser, reporter, size - 1)
            }
            6 => {
                let holder = self.side();
                let argument = self.random_type(&Scope::default(), 1);
                let stored = (argument, self.session(holder, size / 2), holder);
                let next = Box::new(self.session(reporter, size - 1));
                Session::Message(self.side(), Type::Store(Box::new(stored)), next)
            }
            _ => {
                let (sender, next) = (self.side(), self.session(reporter, size - 1));
                self.message(sender, next)
            }
        }
    }

    /// A process notices that a half is lost only once it has split it off. So if it may never get
    /// that far, it can be cancelled from the root only if no fork comes from there.
    fn only_forker(&self, reporter: Side) -> Option<Side> {
        self.is_unheeded.then_some(reporter)
    }

    fn message(&mut self, sender: Side, next: Session) -> Session {
        let ty = self.random_type(&Scope::default(), 2);
        Session::Message(sender, ty, Box::new(next))
    }

    pub(super) fn pair(&mut self, forker: Side, main: Session, aside: Session) -> Session {
        Session::Pair {
            forker,
            main: Box::new(main),
            aside: Box::new(aside),
            swapped: self.chance(50),
        }
    }

    pub(super) fn protocol(&mut self, chooser: Side, reporter: Side, size: usize) -> Session {
        let (name, rest) = (self.name(), self.session(reporter, size));
        // In a plain stream the chooser runs ahead, and queues grow long.
        let (is_stream, forker) = (self.chance(55), self.only_forker(reporter));
        let mut handles = self.several(1..=2, |g| {
            g.handle(
                Session::Protocol(name),
                true,
                is_stream.then_some(chooser),
                forker,
            )
        });
        handles.extend(self.several(1..=2, |g| g.handle(rest.clone(), false, None, forker)));
        self.rng.shuffle(&mut handles);
        self.define_protocol(Protocol {
            name,
            chooser,
            handles,
            rest,
        })
    }

    pub(super) fn define_protocol(&mut self, protocol: Protocol) -> Session {
        let name = protocol.name;
        self.protocols.insert(name, protocol.clone());
        self.definitions.push(Definition::Protocol(protocol));
        Session::Protocol(name)
    }

    pub(super) fn handle(
        &mut self,
        mut session: Session,
        repeats: bool,
        only_sender: Option<Side>,
        only_forker: Option<Side>,
    ) -> Handle {
        let steps = self.pick(if repeats {
            &[0, 1, 1, 2]
        } else {
            &[0, 0, 0, 1]
        });
        for _ in 0..steps {
            let actor = only_sender.unwrap_or_else(|| self.side());
            session = if self.chance(20) && only_forker.is_none_or(|it| it == actor) {
                let sender = self.side();
                let aside = self.message(sender, report(actor));
                self.pair(actor, session, aside)
            } else {
                self.message(actor, session)
            };
        }
        Handle {
            name: self.name(),
            session,
            steps,
            repeats,
        }
    }
}
