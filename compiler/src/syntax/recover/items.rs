//! Gets past a fault by leaving out the item of a block that holds it.

use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::{Remains, StatementKind};
use crate::syntax::build;
use crate::syntax::grammar::{self, Rule, Stuck};
use crate::syntax::mistake::Scene;
use crate::syntax::token::{Block, Kind, Token};

/// Each further fault costs another parse of the statement.
const MAX_FAULTS_IN_STATEMENT: usize = 10;

/// Reports the fault at which the grammar is stuck, and those after it.
pub fn report_faults(tokens: &[Token], mut stuck: Stuck, text: &str, out: &mut Vec<Diagnostic>) {
    let mut tokens = tokens.to_vec();
    for round in 0..MAX_FAULTS_IN_STATEMENT {
        let scene = Scene::new(&tokens, &stuck, text);
        let (fault, item) = (scene.explain(), scene.item.clone());
        // Once a line is in the wrong block, so are those after it.
        let is_lost = fault.code == Code::Indentation;
        if round == 0 || !is_lost {
            out.push(fault);
        }
        if is_lost || item.is_empty() || scene.misreads_block() {
            return;
        }
        tokens.drain(item);
        match grammar::parse(&tokens) {
            Ok(_) => return,
            Err(next) => stuck = next,
        }
    }
}

/// The definition without its faulty items, and without any stray text after it.
pub fn remains(tokens: &[Token], text: &str) -> Option<Remains> {
    let (mut tokens, mut left_out) = (tokens.to_vec(), Vec::new());
    for _ in 0..MAX_FAULTS_IN_STATEMENT {
        let stuck = match grammar::parse(&tokens).map(|node| build::draft(&node, text)) {
            Ok(Ok(definition)) => {
                use StatementKind::{Function, Process, Type};
                let is_definition = matches!(definition.kind, Type(_) | Function(_) | Process(_));
                return is_definition.then_some(Remains {
                    definition,
                    left_out,
                });
            }
            Ok(Err(faults)) => {
                let fault = faults[0].span()?;
                let at = tokens.partition_point(|token| token.span.start < fault.start);
                Stuck {
                    at,
                    expected: Vec::new(),
                }
            }
            Err(stuck) => stuck,
        };
        let scene = Scene::new(&tokens, &stuck, text);
        if let Some(kinds) = still_to_come(&scene, &stuck) {
            let last = tokens[stuck.at - 1];
            tokens.splice(
                stuck.at..stuck.at,
                kinds.iter().map(|&kind| last.then_implied(kind)),
            );
            continue;
        }
        let item = Some(scene.item).filter(|it| !it.is_empty());
        let gone: Vec<_> = tokens
            .drain(item.unwrap_or(stuck.at..tokens.len()))
            .collect();
        left_out.push(gone.first()?.span.to(gone.last()?.span));
    }
    None
}

/// A stand-in for the block that has not been typed yet, so that what leads up to it can stay.
fn still_to_come(scene: &Scene, stuck: &Stuck) -> Option<[Kind; 3]> {
    use Kind::{Close, Do, Open};
    let is_block = |rule: &Rule| matches!(rule, Rule::block | Rule::on_block);
    (scene.is_at_end() && stuck.expected.iter().any(is_block)).then_some([
        Do,
        Open(Block::Commands),
        Close(Block::Commands),
    ])
}
