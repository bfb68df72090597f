//! Breaks a well-typed program by changing one use of a channel.

use fastrand::Rng;

use super::tree::{Block, Command, Definition, Expr, Pattern, Program};

#[derive(Clone, Copy, Debug)]
pub enum Mutation {
    Drop,
    Double,
    Flip,
}

/// Without signatures, inference could find other types at which a mutant is right.
pub fn with_signatures(mut program: Program) -> Program {
    for definition in &mut program.definitions {
        if let Definition::Process(process) = definition {
            process.has_signature = true;
        }
    }
    program
}

pub fn mutant(program: &Program, mutation: Mutation, rng: &mut Rng) -> Program {
    let mut sites = 0;
    each_command(&mut program.clone(), &mut |command| {
        sites += usize::from(mutate(command, mutation).is_some());
        None
    });
    let (target, mut seen) = (rng.usize(1..=sites), 0);
    let mut mutant = program.clone();
    each_command(&mut mutant, &mut |command| {
        let replacement = mutate(command, mutation)?;
        seen += 1;
        (seen == target).then_some(replacement)
    });
    mutant
}

/// What replaces a command, if the mutation applies to it. Variables stay bound, so that the
/// channel is the only fault.
fn mutate(command: &Command, mutation: Mutation) -> Option<Block> {
    use Command::{Call, Close, Get, HPut, Halt, Join, Let, Put};
    let never = || Expr::Library("never", Vec::new());
    Some(match (mutation, command.clone()) {
        (_, HPut { neutral: true, .. }) => return None,
        (Mutation::Drop, Put(..) | HPut { .. } | Close(_)) => Vec::new(),
        (Mutation::Drop, Get(pattern, _)) => vec![Let(pattern, never())],
        (Mutation::Double, Put(..) | Get(..) | HPut { .. } | Close(_)) => vec![command.clone(); 2],
        (Mutation::Double, Halt(channel)) => vec![Close(channel), Halt(channel)],
        (Mutation::Double, Call(name, arguments, mut channels)) => {
            // In place of another channel where there is one, so that the count stays right.
            let first = channels[0];
            match channels.get_mut(1) {
                Some(second) => second.0 = first.0,
                None => channels.push(first),
            }
            vec![Call(name, arguments, channels)]
        }
        (Mutation::Flip, Put(_, channel)) => vec![Get(Pattern::Anything, channel)],
        (Mutation::Flip, Get(pattern, channel)) => {
            vec![Put(never(), channel), Let(pattern, never())]
        }
        (Mutation::Flip, Join(channels, negated)) => vec![Join(channels, !negated)],
        (Mutation::Flip, Call(name, arguments, mut channels)) => {
            channels[0].1 = channels[0].1.other();
            vec![Call(name, arguments, channels)]
        }
        _ => return None,
    })
}

/// Offers each command of each named process for replacement.
fn each_command(program: &mut Program, replace: &mut dyn FnMut(&Command) -> Option<Block>) {
    for definition in &mut program.definitions {
        if let Definition::Process(process) = definition {
            visit(&mut process.body.block, replace);
        }
    }
}

fn visit(block: &mut Block, replace: &mut dyn FnMut(&Command) -> Option<Block>) {
    for mut command in std::mem::take(block) {
        let inner: Vec<&mut Block> = match &mut command {
            Command::Plug(phrases) => phrases.iter_mut().map(|p| &mut p.block).collect(),
            Command::Fork(_, branches) => branches.iter_mut().map(|b| &mut b.block).collect(),
            Command::HCase(_, arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Command::Race(arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Command::Case(_, arms) => arms.iter_mut().map(|(_, block)| block).collect(),
            Command::If(_, blocks) => blocks.iter_mut().collect(),
            _ => Vec::new(),
        };
        inner.into_iter().for_each(|block| visit(block, replace));
        block.extend(replace(&command).unwrap_or_else(|| vec![command]));
    }
}
