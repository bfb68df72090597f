//! A generated program that is cut in two at a channel must still print what the evaluator says.
//!
//! The cut is at a call in one of `main`'s plugs, of a process with one channel. That process, and all
//! that it starts, runs in a second program, which is first sent the call's arguments.

use std::collections::HashSet;
use std::process::Command as Launch;

use fastrand::Rng;

use super::tree::*;
use super::{first, forms, keeping, print, seeds};
use crate::remote::{ANY_PORT, Broker, surroundings};
use crate::support::{Executable, Live, Verdict, WORKER_COUNTS, check_all, expect_same, long_mode};

/// Names that the generator never gets to.
const CUT: Name = Name(1 << 30);
const FAR: Name = Name(CUT.0 + 1);
const INNER: Name = Name(CUT.0 + 2);

/// Whether types hold no code.
struct Customs<'a> {
    program: &'a Program,
    seen: HashSet<Name>,
}

impl Customs<'_> {
    fn passes_value(&mut self, ty: &Type) -> bool {
        match ty {
            Type::Codata(..) | Type::Store(_) => false,
            Type::Tuple(parts) => parts.iter().all(|it| self.passes_value(it)),
            Type::List(item) | Type::Array(item) => self.passes_value(item),
            Type::Data(name, arguments) => {
                arguments.iter().all(|it| self.passes_value(it)) && self.passes_definition(*name)
            }
            _ => true,
        }
    }

    fn passes(&mut self, session: &Session) -> bool {
        match session {
            Session::TopBot => true,
            Session::Message(_, ty, next) => self.passes_value(ty) && self.passes(next),
            Session::Pair { main, aside, .. } => self.passes(main) && self.passes(aside),
            Session::Neg(inner) => self.passes(inner),
            Session::Protocol(name) => self.passes_definition(*name),
            Session::Pool(_) => false,
        }
    }

    fn passes_definition(&mut self, name: Name) -> bool {
        let definitions = &self.program.definitions;
        !self.seen.insert(name)
            || definitions.iter().all(|definition| match definition {
                Definition::Protocol(it) if it.name == name => {
                    it.handles.iter().all(|handle| self.passes(&handle.session))
                }
                Definition::Type(it) if matches!(it.itself, Type::Data(own, _) if own == name) => {
                    let mut fields = it.members.iter().flat_map(|(_, fields, _)| fields);
                    fields.all(|field| self.passes_value(field))
                }
                _ => true,
            })
    }
}

fn process(program: &Program, name: Name) -> &Process {
    let mut all = program.definitions.iter();
    let found = all.find_map(|definition| match definition {
        Definition::Process(it) if it.name == name => Some(it),
        _ => None,
    });
    found.unwrap()
}

fn can_move(program: &Program, name: Name) -> bool {
    let (callee, seen) = (process(program, name), HashSet::new());
    let mut customs = Customs { program, seen };
    callee
        .parameters
        .iter()
        .all(|(_, ty)| customs.passes_value(ty))
        && customs.passes(&callee.sessions[0])
}

/// Replaces a random call that can move by a use of the channel `CUT`, and gives the callee.
fn cut_block(block: &mut Block, program: &Program, rng: &mut Rng) -> Option<Name> {
    if let [Command::Call(name, arguments, channels)] = &block[..]
        && let [(own, side)] = channels[..]
        && can_move(program, *name)
    {
        let (name, puts) = (
            *name,
            arguments.iter().map(|it| Command::Put(it.clone(), CUT)),
        );
        *block = Vec::from_iter(puts.chain([Command::Join([CUT, own], side == Side::Output)]));
        return Some(name);
    }
    match block.last_mut()? {
        Command::Plug(phrases) => {
            rng.shuffle(phrases);
            phrases.iter_mut().find_map(|phrase| {
                let callee = cut_block(&mut phrase.block, program, rng)?;
                phrase.channels.push((CUT, Side::Output));
                Some(callee)
            })
        }
        Command::Fork(_, branches) => branches.iter_mut().find_map(|branch| {
            let callee = cut_block(&mut branch.block, program, rng)?;
            branch.with.push(CUT);
            Some(callee)
        }),
        _ => None,
    }
}

/// Takes the arguments of `callee` off its channel, and becomes that.
fn far_half(callee: &Process) -> Process {
    let (side, own) = (callee.body.channels[0].1, callee.sessions[0].clone());
    let arguments = callee
        .parameters
        .iter()
        .map(|&(name, _)| Expr::Variable(name));
    let call = |channel| Command::Call(callee.name, arguments.collect(), vec![(channel, side)]);
    let (rest, last) = match side {
        Side::Input => (own, call(CUT)),
        Side::Output => {
            let phrases = [
                (vec![(INNER, side)], call(INNER)),
                (
                    vec![(CUT, Side::Input), (INNER, Side::Input)],
                    Command::Join([CUT, INNER], true),
                ),
            ];
            let phrases = phrases.map(|(channels, only)| Body {
                channels,
                block: vec![only],
            });
            (Session::Neg(own.into()), Command::Plug(phrases.into()))
        }
    };
    let gets = callee
        .parameters
        .iter()
        .map(|&(name, _)| Command::Get(Pattern::Variable(name), CUT));
    let before =
        |next, (_, ty): &(Name, Type)| Session::Message(Side::Output, ty.clone(), Box::new(next));
    Process {
        name: FAR,
        parameters: Vec::new(),
        sessions: vec![callee.parameters.iter().rfold(rest, before)],
        has_signature: true,
        body: Body {
            channels: vec![(CUT, Side::Input)],
            block: gets.chain([last]).collect(),
        },
    }
}

fn halves(mut program: Program, rng: &mut Rng) -> Option<String> {
    let mut main = process(&program, program.main).clone();
    let far = far_half(process(
        &program,
        cut_block(&mut main.body.block, &program, rng)?,
    ));
    let cut = far.sessions[0].clone();
    main.body.channels.push((CUT, Side::Output));
    main.sessions.push(cut.clone());
    program
        .definitions
        .retain(|it| !matches!(it, Definition::Process(it) if it.name == main.name));
    program
        .definitions
        .extend([main, far].map(Definition::Process));
    Some(print::halves(&program, FAR, &cut))
}

fn check_halves(executable: &Executable, address: &str, result: i64) -> Verdict {
    WORKER_COUNTS.into_iter().try_for_each(|workers| {
        let stress = (workers == 8).then_some(("CAMPL_STRESS", "1"));
        let variables = Vec::from_iter(surroundings().chain(stress));
        let mut far = Launch::new(executable.path());
        far.args(["far", address])
            .env("CAMPL_WORKERS", workers.to_string());
        let mut far = Live::start(far.envs(variables.iter().copied()));
        let near = executable
            .on_workers(workers)
            .args(["near", &far.read_line()]);
        let near = variables
            .iter()
            .fold(near, |run, (name, value)| run.env(name, value));
        expect_same(
            &format!("{result}\n"),
            &near.finish().with_status(0)?.stdout,
        )?;
        match far.finish() {
            (status, _) if status.success() => Ok(()),
            ending => Err(format!(
                "at {address} on {workers} workers, the far half gave {ending:?}"
            )),
        }
    })
}

/// By default, one seed of each kind of program.
fn check_seeds(check: impl Fn(&Executable, i64) -> Verdict + Sync) {
    let seeds = match std::env::var_os("SEEDS").is_some() {
        true => Vec::from_iter(seeds()),
        false if long_mode() => Vec::from_iter(0..500),
        false => vec![0, 16, 48],
    };
    check_all(&seeds, |&seed| {
        let mut rng = Rng::with_seed(seed);
        let (text, result) = loop {
            let (program, result) = first(rng.u64(..), forms(seed), Result::ok);
            if let Some(text) = halves(program, &mut rng) {
                break (text, result);
            }
        };
        let verdict = Executable::from_text(&text).and_then(|it| check(&it, result));
        keeping(&format!("seed-{seed}-cut"), &text, verdict)
    });
}

#[test]
fn halves_agree_over_tcp() {
    check_seeds(|executable, result| check_halves(executable, ANY_PORT, result));
}

#[test]
#[ignore = "needs nats-server"]
fn halves_agree_over_both_carriers() {
    check_seeds(|executable, result| {
        check_halves(executable, ANY_PORT, result)?;
        check_halves(executable, &Broker::start("").address(), result)
    });
}
