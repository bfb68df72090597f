//! Makes every command log an event. Each process gets one more argument: its number.

use super::site::{self, Channel, Command, FIRST_PROCESS, MAX_PHRASES, Message, Site, Tracing};
use crate::abi::{Primitive, Slot};
use crate::typed::*;
use indexmap::IndexSet;
use std::mem::{replace, take};

/// How many bytes of a value the log keeps.
const VALUE_LIMIT: i64 = 200;

/// Returns the process that replaces `run`.
pub fn instrument(program: &mut Program, run: ProcessId, tracing: &mut Tracing) -> ProcessId {
    let channels = program.channels.values().map(|channel| Channel {
        name: channel.name.clone(),
        service: service_name(program, channel.ty),
    });
    tracing.channels = channels.collect();
    let int = program.types.intern(TypeKind::Int);
    program
        .types
        .rewrite_stores(|stored| stored.values.push(int));
    let span = program.processes[run].span;
    let mut tracer = Tracer {
        build: Builder { program, span },
        sites: Vec::new(),
        rebound: Vec::new(),
        just_logged: None,
        int,
    };
    let signature = tracer.build.program.processes[run].signature.clone();
    for id in tracer.build.program.processes.keys() {
        let program = &tracer.build.program;
        if !program.devices.contains(&program.processes[id].span.file) {
            tracer.process(id);
        }
    }
    let start = tracer.start(run, signature, &tracing.log);
    tracing.sites = tracer.sites;
    start
}

fn service_name(program: &Program, ty: Type) -> String {
    match program.types[ty] {
        TypeKind::Declared(id, _) => program.declarations[id].name.clone(),
        TypeKind::Neg(terminal) => service_name(program, terminal),
        TypeKind::Put(..) => "alarm".to_owned(),
        _ => "services".to_owned(),
    }
}

struct Tracer<'a> {
    build: Builder<'a>,
    sites: Vec<Site>,
    /// The channels that the innermost branches bind anew where they meet.
    rebound: Vec<(usize, ChannelId)>,
    /// The site before this point, if nothing is computed in between.
    just_logged: Option<usize>,
    int: Type,
}

impl Tracer<'_> {
    /// A process that opens the log and becomes `run`.
    fn start(&mut self, run: ProcessId, signature: ProcessType, log: &str) -> ProcessId {
        let build = &mut self.build;
        let process = &build.program.processes[run];
        build.span = process.span;
        let (channels, inputs) = (
            process.phrases[0].body.channels.clone(),
            signature.inputs.len(),
        );
        let generics = process.generics.len();
        let type_arguments = vec![build.slot_type(Slot::Unit); generics];
        let me = build.local("process", self.int);
        let instance = Instance {
            id: run,
            type_arguments,
        };
        let start = build.wrapper(instance, signature, vec![build.read(me)]);
        let (first, log) = (build.int(FIRST_PROCESS), build.string(log));
        let open = build.perform(Primitive::TraceStart, vec![log]);
        let mut steps = vec![
            build.step(StepKind::Let(build.bind(me), first)),
            build.step(open),
        ];
        steps.push(self.note(me, Command::Start(channels, inputs), ""));
        self.build.program.processes[start].phrases[0]
            .body
            .block
            .steps = steps;
        start
    }

    fn process(&mut self, id: ProcessId) {
        let process = &mut self.build.program.processes[id];
        process.signature.values.push(self.int);
        let (name, span) = (process.name.clone(), process.span);
        let mut phrases = take(&mut process.phrases);
        for Phrase { patterns, body, .. } in &mut phrases {
            self.build.span = span;
            let me = self.build.local("process", self.int);
            patterns.push(self.build.bind(me));
            let enter = self.note(me, Command::Enter(name.clone(), body.channels.clone()), "");
            self.block(&mut body.block, me, [enter]);
        }
        self.build.program.processes[id].phrases = phrases;
    }

    /// Instruments `block`, and puts `first` in front of it.
    fn block(&mut self, block: &mut Block, me: LocalId, first: impl IntoIterator<Item = Step>) {
        let mut steps = Vec::from_iter(first);
        for step in take(&mut block.steps) {
            self.step(step, me, &mut steps);
        }
        self.build.span = block.last.span;
        self.last(&mut block.last, me, &mut steps);
        block.steps = steps;
    }

    /// Sending is logged before it happens and receiving after, so the log respects cause and effect.
    fn step(&mut self, mut step: Step, me: LocalId, steps: &mut Vec<Step>) {
        self.build.span = step.span;
        match step.kind {
            StepKind::Get(..) | StepKind::Split(..) | StepKind::Expect(..) => self.note_wait(),
            StepKind::Branches(..) => {}
            _ => self.just_logged = None,
        }
        match &mut step.kind {
            StepKind::Put(channel, value) => {
                let value = self.name(value, steps);
                steps.push(self.show(me, Command::Send(*channel, Message::Value), value));
                steps.push(step);
            }
            StepKind::Get(channel, pattern) => {
                let command = Command::Receive(*channel, Message::Value);
                let message = self.build.local("message", pattern.ty);
                let pattern = replace(pattern, self.build.bind(message));
                let log = self.show(me, command, self.build.read(message));
                let bind = StepKind::Let(pattern, self.build.read(message));
                steps.extend([step, log, self.build.step(bind)]);
            }
            &mut StepKind::PutHandle(channel, handle) => {
                let name = self.member(handle).name.clone();
                steps.extend([
                    self.note(me, Command::Send(channel, Message::Handle), &name),
                    step,
                ]);
            }
            &mut StepKind::Split(channel, halves) => {
                steps.extend([step, self.note(me, Command::Split(channel, halves), "")]);
            }
            &mut StepKind::Close(channel) => {
                steps.extend([self.note(me, Command::Close(channel), ""), step]);
            }
            StepKind::Branches(block, rebound) => {
                let outer = replace(&mut self.rebound, rebound.clone());
                self.block(block, me, None);
                (self.rebound, self.just_logged) = (outer, None);
                steps.push(step);
            }
            StepKind::Expect(channel, block) => {
                self.retreat(*channel, block, me);
                steps.push(step);
            }
            &mut StepKind::NewPool(pool) => {
                steps.extend([self.note(me, Command::NewPool(pool), ""), step]);
            }
            &mut StepKind::Add(member, _, pool) => {
                steps.extend([self.identify(me, Command::Add(member, pool), member), step]);
            }
            StepKind::Cancel(channel, cause) => {
                if let Some(cause) = cause {
                    self.name(cause, steps);
                }
                steps.extend([self.note(me, Command::Cancel(*channel), ""), step]);
            }
            StepKind::Watch => steps.extend([step, self.note(me, Command::Watch, "")]),
            StepKind::Let(..) | StepKind::Await(..) => steps.push(step),
        }
    }

    fn last(&mut self, last: &mut Last, me: LocalId, steps: &mut Vec<Step>) {
        match last.kind {
            LastKind::HandleCase(..) | LastKind::Race(_) => self.note_wait(),
            LastKind::Labelled(_) | LastKind::Jump(..) => {}
            _ => self.just_logged = None,
        }
        match &mut last.kind {
            LastKind::Stop => steps.push(self.note(me, Command::Stop, "")),
            LastKind::Halt(channel) => steps.push(self.note(me, Command::Halt(*channel), "")),
            LastKind::Join(a, b) => steps.push(self.note(me, Command::Join(*a, *b), "")),
            LastKind::Call(_, arguments, channels) => self.call(arguments, channels, me, steps),
            LastKind::Use(stored, arguments, channels) => {
                self.name(stored, steps);
                self.call(arguments, channels, me, steps);
            }
            LastKind::Plug(new, blocks) => {
                let phrases = blocks.iter_mut().map(phrase).collect();
                let command = Command::Plug(new.clone(), phrases);
                self.spawn(command, blocks.iter_mut(), me, steps);
            }
            LastKind::Fork(channel, halves) => {
                let phrases = halves.iter_mut().map(|(_, block)| phrase(block)).collect();
                let command = Command::Fork(*channel, [halves[0].0, halves[1].0], phrases);
                self.spawn(
                    command,
                    halves.iter_mut().map(|(_, block)| block),
                    me,
                    steps,
                );
            }
            LastKind::HandleCase(channel, arms) => {
                for (handle, block) in arms {
                    self.build.span = last.span;
                    let name = self.member(*handle).name.clone();
                    let log = self.note(me, Command::Receive(*channel, Message::Handle), &name);
                    self.block(block, me, [log]);
                }
            }
            LastKind::Race(arms) => {
                let runners: IndexSet<_> = arms.iter().map(|arm| arm.channel).collect();
                for Runner {
                    channel,
                    event,
                    block,
                } in arms
                {
                    self.build.span = last.span;
                    let first = match *event {
                        Event::Message => {
                            let runners = runners.iter().copied().collect();
                            vec![self.note(me, Command::Race(*channel, runners), "")]
                        }
                        Event::Member(member) => {
                            vec![self.identify(me, Command::Take(member, *channel), member)]
                        }
                        Event::Emptiness => vec![self.note(me, Command::Empty(*channel), "")],
                        Event::Now => Vec::new(),
                        Event::Loss => {
                            self.retreat(*channel, block, me);
                            continue;
                        }
                    };
                    self.block(block, me, first);
                }
            }
            LastKind::Resume(_) if self.rebound.is_empty() => {}
            LastKind::Resume(open) => {
                let pairs = self.rebound.iter().map(|&(at, new)| [open[at], new]);
                steps.push(self.note(me, Command::Rename(pairs.collect()), ""));
            }
            LastKind::Case(..)
            | LastKind::If(..)
            | LastKind::Fail(_)
            | LastKind::Labelled(_)
            | LastKind::Jump(..) => {
                for block in last.kind.blocks_mut() {
                    self.block(block, me, None);
                }
            }
        }
    }

    /// The block cancels the lost channel too, which needs no event of its own.
    fn retreat(&mut self, channel: ChannelId, block: &mut Block, me: LocalId) {
        let string = self.build.slot_type(Slot::String);
        let ty = self.build.ty(TypeKind::Tuple(vec![string; 2]));
        let cause = self.build.expr(ExprKind::Loss(channel), ty);
        let mut first = vec![self.show(me, Command::Lost(channel), cause)];
        let is_unlogged = |step: &mut Step| match step.kind {
            StepKind::Cancel(cancelled, _) => cancelled == channel,
            _ => true,
        };
        first.extend(block.steps.extract_if(.., is_unlogged));
        self.block(block, me, first);
        self.just_logged = None;
    }

    fn note_wait(&mut self) {
        if let Some(site) = self.just_logged.take() {
            self.sites[site].then_waits = true;
        }
    }

    fn call(
        &mut self,
        arguments: &mut Vec<Expr>,
        channels: &[ChannelId],
        me: LocalId,
        steps: &mut Vec<Step>,
    ) {
        let values: Vec<_> = arguments
            .iter_mut()
            .map(|value| self.name(value, steps))
            .collect();
        let command = Command::Call(channels.to_vec());
        steps.push(if values.is_empty() {
            self.note(me, command, "")
        } else {
            let ty = self.build.ty(TypeKind::Tuple(
                values.iter().map(|value| value.ty).collect(),
            ));
            self.show(me, command, self.build.expr(ExprKind::Tuple(values), ty))
        });
        arguments.push(self.build.read(me));
    }

    fn spawn<'b>(
        &mut self,
        command: Command,
        blocks: impl Iterator<Item = &'b mut Block>,
        me: LocalId,
        steps: &mut Vec<Step>,
    ) {
        let nothing = self.build.string("");
        let log = self.event(me, command, nothing);
        let event = self.build.local("event", self.int);
        steps.push(self.build.step(StepKind::Let(self.build.bind(event), log)));
        for (position, block) in (0..).zip(blocks) {
            let build = &mut self.build;
            let [width, position] = [MAX_PHRASES, position].map(|number| build.int(number));
            let first = build.binary(Operator::Multiply, build.read(event), width);
            let number = build.binary(Operator::Add, first, position);
            let child = build.local("process", self.int);
            let bind = build.step(StepKind::Let(build.bind(child), number));
            self.block(block, child, [bind]);
        }
    }

    /// Moves the evaluation of `value` to a step of its own, and returns another use of it.
    fn name(&mut self, value: &mut Expr, steps: &mut Vec<Step>) -> Expr {
        let build = &mut self.build;
        let local = build.local("value", value.ty);
        let value = replace(value, build.read(local));
        steps.push(build.step(StepKind::Let(build.bind(local), value)));
        build.read(local)
    }

    fn member(&self, id: MemberId) -> &Member {
        &self.build.program.declarations[id.declaration].members[id.index as usize]
    }

    fn event(&mut self, me: LocalId, command: Command, text: Expr) -> Expr {
        let (span, build) = (self.build.span, &mut self.build);
        let arguments = vec![build.read(me), build.int(self.sites.len() as i64), text];
        self.just_logged = Some(self.sites.len());
        self.sites.push(Site {
            command,
            span,
            then_waits: false,
        });
        let event = build.primitive(Primitive::TraceEvent, arguments);
        let (is_on, skipped) = (
            build.primitive(Primitive::TraceIsOn, Vec::new()),
            build.int(0),
        );
        build.choice(is_on, event, skipped)
    }

    fn log(&mut self, me: LocalId, command: Command, text: Expr) -> Step {
        let event = self.event(me, command, text);
        let ignored = self.build.pattern(PatternKind::Wildcard, self.int);
        self.build.step(StepKind::Let(ignored, event))
    }

    fn note(&mut self, me: LocalId, command: Command, text: &str) -> Step {
        let text = self.build.string(text);
        self.log(me, command, text)
    }

    fn identify(&mut self, me: LocalId, command: Command, member: ChannelId) -> Step {
        let address = self.build.expr(ExprKind::Address(member), self.int);
        self.show(me, command, address)
    }

    fn show(&mut self, me: LocalId, command: Command, value: Expr) -> Step {
        let limit = self.build.int(VALUE_LIMIT);
        let text = self.build.primitive(Primitive::Show, vec![value, limit]);
        self.log(me, command, text)
    }
}

fn phrase(block: &mut Block) -> site::Phrase {
    let span = block
        .steps
        .first()
        .map_or(block.last.span, |step| step.span);
    let mut channels = Vec::new();
    block.visit_mut(&mut |block| {
        channels.extend(block.steps.iter().flat_map(|step| match step.kind {
            StepKind::Put(channel, _)
            | StepKind::Get(channel, _)
            | StepKind::PutHandle(channel, _)
            | StepKind::Split(channel, _)
            | StepKind::Close(channel)
            | StepKind::Cancel(channel, _) => vec![channel],
            StepKind::Add(member, _, pool) => vec![member, pool],
            _ => Vec::new(),
        }));
        match &block.last.kind {
            LastKind::Halt(one) | LastKind::Fork(one, _) | LastKind::HandleCase(one, _) => {
                channels.push(*one);
            }
            LastKind::Call(_, _, all) | LastKind::Use(_, _, all) | LastKind::Resume(all) => {
                channels.extend(all)
            }
            LastKind::Join(a, b) => channels.extend([a, b]),
            LastKind::Race(arms) => channels.extend(arms.iter().map(|arm| arm.channel)),
            _ => {}
        }
    });
    site::Phrase { span, channels }
}
