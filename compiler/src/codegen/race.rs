//! Races. Of the ends at which something has happened, the one passed over most often wins.

use super::emitter::{Emitter, TRUSTED};
use super::translate::Translator;
use crate::abi::{End, GUARDED, Pool, Routine};
use crate::cps::{Atom, ContId, Event, Var};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use std::mem::offset_of;

const PASSED_OVER: usize = offset_of!(End, passed_over);
const FLAGS: usize = offset_of!(End, flags);

type Arm = (Atom, Event, ContId);

impl Emitter<'_, '_> {
    /// Given that none of the end's earlier events has.
    fn has_happened(&mut self, event: Event, end: Value) -> Value {
        match event {
            Event::Word => self.unread(end).1,
            Event::Loss => self.is_lost(end),
            Event::Now => self.ins().iconst(I8, 1),
            Event::Emptiness => {
                let idle = self.load(I64, end, offset_of!(Pool, idle));
                self.compare(IntCC::Equal, idle, 0)
            }
        }
    }
}

impl Translator<'_, '_, '_> {
    pub(super) fn race(&mut self, arms: &[Arm]) {
        let ends_with = |wanted| {
            let arms = arms.iter().filter(move |&&(_, event, _)| event == wanted);
            Vec::<Var>::from_iter(arms.filter_map(|(end, ..)| end.var()))
        };
        let (awaited, guarded) = (ends_with(Event::Word), ends_with(Event::Loss));
        for &end in &guarded {
            let end = self.value(Atom::Var(end));
            let flags = self.out.load(I8, end, FLAGS);
            let flags = self.out.ins().bor_imm_u(flags, i64::from(GUARDED));
            self.out.store(flags, end, FLAGS);
        }
        let point = self.resume_point();
        self.arrive_at(&point);
        let undecided = self.out.cold_block();
        let runners = Vec::from_iter(arms.chunk_by(|a, b| a.0 == b.0));
        if runners.len() > 1 || arms.iter().any(|arm| arm.1 == Event::Emptiness) {
            self.let_seed_choose(&runners);
        }
        match runners[..] {
            [only] => {
                self.take_first(only);
                self.out.jump(undecided, &[]);
            }
            ref runners => self.take_fairest(runners, undecided),
        }
        self.out.enter(undecided);
        let mut needed = awaited.clone();
        needed.retain(|end| !guarded.contains(end));
        self.wait(point, &awaited, &needed, &guarded);
    }

    fn let_seed_choose(&mut self, runners: &[&[Arm]]) {
        let ends = Vec::from_iter(runners.iter().map(|arms| self.value(arms[0].0)));
        let interrupted = self.out.interrupted();
        self.out.rarely_if(interrupted, |out| {
            for end in ends {
                out.call_quietly(Routine::Shuffle, &[end]);
            }
        });
    }

    /// Goes to the first of these arms whose event has happened, and else goes on.
    fn take_first(&mut self, arms: &[Arm]) {
        for &(end, event, arm) in arms {
            let (end, arm) = (self.value(end), self.block(arm));
            let has_happened = self.out.has_happened(event, end);
            self.out.leave_if(has_happened, arm);
        }
    }

    fn take_fairest(&mut self, runners: &[&[Arm]], undecided: Block) {
        let zero = self.out.word(0);
        let (mut best, mut claims) = (zero, Vec::new());
        for arms in runners {
            let end = self.value(arms[0].0);
            let mut is_ready = self.out.has_happened(arms[0].1, end);
            for &(_, event, _) in &arms[1..] {
                let has_happened = self.out.has_happened(event, end);
                is_ready = self.out.ins().bor(is_ready, has_happened);
            }
            let passed_over = self.out.load_wide(I8, end, PASSED_OVER);
            let claim = self.out.ins().iadd_imm_u(passed_over, 1);
            let claim = self.out.ins().select(is_ready, claim, zero);
            self.out
                .ins()
                .istore8(TRUSTED, claim, end, PASSED_OVER as i32);
            best = self.out.ins().umax(best, claim);
            claims.push((end, claim));
        }
        let choose = self.out.block([]);
        self.out.branch(best, choose, undecided);
        self.out.enter(choose);
        for (index, (arms, (end, claim))) in runners.iter().zip(claims).enumerate() {
            let others = (index + 1 < runners.len()).then(|| self.out.block([]));
            if let Some(others) = others {
                let loses = self.out.ins().icmp(IntCC::NotEqual, claim, best);
                self.out.leave_if(loses, others);
            }
            self.out.store_constant(I8, 0, end, PASSED_OVER);
            let (earlier, last) = arms.split_at(arms.len() - 1);
            self.take_first(earlier);
            let last = self.block(last[0].2);
            self.out.jump(last, &[]);
            others
                .into_iter()
                .for_each(|others| _ = self.out.enter(others));
        }
    }
}
