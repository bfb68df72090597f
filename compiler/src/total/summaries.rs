//! Finds the functions whose result is never longer than an argument, as those of `filter` and `tail` are not.

use super::World;
use super::walk;
use crate::typed::*;
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::rc::Rc;

/// A part of a result that is a tuple, or else all of it, is shorter than a parameter by at least so much.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Claim {
    pub part: Option<usize>,
    pub parameter: usize,
    pub by: i64,
}

#[derive(Default)]
pub struct Summaries(
    RefCell<FxHashMap<FunctionId, Rc<[Claim]>>>,
    RefCell<Vec<FunctionId>>,
);

impl World<'_> {
    /// A function's recursive calls are taken to keep its claims, which is induction on the calls that return.
    pub fn claims(&self, id: FunctionId) -> Rc<[Claim]> {
        let Summaries(known, under_way) = &self.summaries;
        // What is found about another function must not rest on claims that are still in doubt.
        if under_way.borrow().iter().rev().skip(1).any(|&it| it == id) {
            return Rc::new([]);
        }
        if let Some(claims) = known.borrow().get(&id) {
            return Rc::clone(claims);
        }
        under_way.borrow_mut().push(id);
        let mut claims: Rc<[Claim]> = candidates(self.program, &self.program.functions[id]).into();
        loop {
            known.borrow_mut().insert(id, Rc::clone(&claims));
            let kept = if claims.is_empty() {
                Vec::new()
            } else {
                walk::kept_claims(self, id, &claims)
            };
            if *kept == *claims {
                under_way.borrow_mut().pop();
                return claims;
            }
            claims = kept.into();
        }
    }
}

fn candidates(program: &Program, function: &Function) -> Vec<Claim> {
    let parts = match &program.types[function.result] {
        TypeKind::Tuple(parts) => parts
            .iter()
            .enumerate()
            .map(|(at, &ty)| (Some(at), ty))
            .collect(),
        _ => vec![(None, function.result)],
    };
    let is_list = |ty: Type| matches!(program.types[ty], TypeKind::List(_));
    let lists = || (0..function.parameters.len()).filter(|&at| is_list(function.parameters[at]));
    let parts = parts.into_iter().filter(|&(_, ty)| is_list(ty));
    parts
        .flat_map(|(part, _)| {
            lists().map(move |parameter| Claim {
                part,
                parameter,
                by: 1,
            })
        })
        .collect()
}
