//! Joins a function that makes a list to the only one that takes it, so that the list is never built.
//!
//! A copy of the consumer takes the producer's arguments in place of the list. Where it would look at
//! a cell, it runs one step of the producer. The copy may itself produce or consume, so a whole chain
//! such as `sum(map(f, filter(p, range(1, n))))` becomes one loop.

use super::Optimiser;
use super::specialise::{MAX_COPIED_SIZE, MAX_PARAMS};
use super::stream::{Consumer, Producer};
use crate::cps::*;
use crate::optimise::toolkit::{Call, Effects, Lines, copy};
use cranelift_entity::EntityRef;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many calls may lie between the two, so that a long line of them takes linear time.
const MAX_DISTANCE: usize = 8;

/// A consumer, the position of its list, and the producer of that.
pub type Pair = (FunctionId, usize, FunctionId);

impl Optimiser<'_> {
    /// Returns whether any call has changed.
    pub(super) fn fuse_calls(&mut self, id: FunctionId) -> bool {
        let lines = Lines::new(&self.functions[id]);
        // A call that has changed has other arguments than `lines` knows of.
        let mut changed = FxHashSet::default();
        for here in self.functions[id].conts.keys() {
            let function = &self.functions[id];
            let Exit::Call(Callee::Direct(callee), arguments, _) = &function.conts[here].exit
            else {
                continue;
            };
            let sources = arguments
                .iter()
                .enumerate()
                .filter_map(|(position, &list)| {
                    let source = lines.call_giving(function, list, here)?;
                    Some(((*callee, position, source.callee), source))
                });
            let sources: Vec<_> = sources
                .filter(|(_, it)| !changed.contains(&it.from))
                .collect();
            let fused = sources.into_iter().find_map(|(pair, source)| {
                let (producer, consumer) = self.shapes(pair)?;
                let later = self.effects_between(id, &lines, source, here)?;
                let drains_at_once = consumer.drains && source.then == here;
                self.may_mix(source.callee, later, drains_at_once)
                    .then_some(())?;
                Some((self.fused(pair, &producer, &consumer)?, pair, source))
            });
            if let Some((fused, (consumer, position, producer), source)) = fused {
                self.uses[fused] += 1;
                self.forget_calls(consumer, 1);
                self.forget_calls(producer, 1);
                step(&mut self.functions[id], |caller| {
                    call_instead(caller, here, position, source, fused)
                });
                changed.insert(here);
            }
        }
        !changed.is_empty()
    }

    /// Those of the code from a call's return to the end of `here`.
    fn effects_between(
        &mut self,
        id: FunctionId,
        lines: &Lines,
        source: Call,
        here: ContId,
    ) -> Option<Effects> {
        let distance = lines.position(here) - lines.position(source.from);
        let conts = std::iter::successors(Some(here), |&then| lines.caller_of(then));
        let mut effects = Effects::default();
        for cont in conts.take(Some(distance).filter(|&it| it <= MAX_DISTANCE)?) {
            let cont = &self.functions[id].conts[cont];
            effects = effects.and(self.effects.of_cont(self.functions, cont));
        }
        Some(effects)
    }

    fn shapes(&self, (consumer, position, producer): Pair) -> Option<(Producer, Consumer)> {
        let (taker, maker) = (&self.functions[consumer], &self.functions[producer]);
        let is_small = taker.conts.len() + maker.conts.len() <= MAX_COPIED_SIZE
            && taker.size() + maker.size() <= MAX_COPIED_SIZE
            && taker.params().len() + maker.params().len() <= MAX_PARAMS + 1;
        // `pour` does more for a `++`, and could no longer tell the copy for one.
        let is_append = self.constants.appends.contains_key(&consumer);
        if !is_small || is_append || taker.is_process() || !maker.calls(producer) {
            return None;
        }
        let producer = Producer::of(producer, maker, self.constants)?;
        let consumer = Consumer::of(consumer, taker, position, producer.cell, self.constants)?;
        Some((producer, consumer))
    }

    /// Whether no one could tell if a producer's steps were mixed with the code that comes later.
    fn may_mix(&mut self, producer: FunctionId, later: Effects, drains_at_once: bool) -> bool {
        // An error of the producer's must still come, and come first.
        let keeps_errors = !self.effects.of(self.functions, producer).may_fail
            || (drains_at_once && !later.may_fail);
        // Its arguments now live longer, and one of them might be what is updated.
        let takes_pointers = self.functions[producer]
            .param_reprs()
            .contains(&Repr::Pointer);
        keeps_errors && !(later.may_update && takes_pointers) && !later.uses_channels
    }

    fn fused(
        &mut self,
        pair: Pair,
        producer: &Producer,
        consumer: &Consumer,
    ) -> Option<FunctionId> {
        if let Some(&fused) = self.fusions.get(&pair) {
            return Some(fused);
        }
        let (consumer_id, _, producer_id) = pair;
        let (taker, maker) = (&self.functions[consumer_id], &self.functions[producer_id]);
        self.copies.budget = self
            .copies
            .budget
            .checked_sub(taker.size() + maker.size())?;
        let fused = self.functions.next_key();
        let mut function = taker.clone();
        let rests = take_arguments(&mut function, consumer, &maker.param_reprs());
        pass_arguments(&mut function, &rests, (consumer_id, fused));
        run_step(&mut function, consumer, &rests, maker, producer);
        function.for_each_callee(|callee| self.uses[callee] += 1);
        self.functions.push(function);
        self.fusions.insert(pair, fused);
        self.uses[fused] += 1;
        self.settle_copy(fused);
        self.uses[fused] -= 1;
        Some(fused)
    }
}

fn call_instead(
    caller: &mut Function,
    here: ContId,
    position: usize,
    source: Call,
    fused: FunctionId,
) {
    fired("producer_into_consumer");
    let spread = caller.conts[source.from].exit.arguments().to_vec();
    source.skip(caller);
    if let Exit::Call(callee, arguments, _) = &mut caller.conts[here].exit {
        *callee = Callee::Direct(fused);
        arguments.splice(position..=position, spread);
    }
}

/// For each variable that held the rest of the list, the producer's arguments that stand for that.
type Rests = FxHashMap<Var, Vec<Var>>;

/// The arm for an item takes that and the arguments for the tail, instead of reading a cell.
fn take_arguments(function: &mut Function, consumer: &Consumer, reprs: &[Repr]) -> Rests {
    let mut rests: Rests = (consumer.rests.iter())
        .map(|&rest| (rest, function.new_vars(reprs)))
        .collect();
    let (head, tail) = (consumer.heads.first(), function.new_vars(reprs));
    rests.extend(consumer.tails.iter().map(|&var| (var, tail.clone())));
    for cont in function.conts.values_mut() {
        let spread = |param| rests.get(&param).cloned().unwrap_or(vec![param]);
        cont.params = cont.params.drain(..).flat_map(spread).collect();
        cont.statements.retain(|statement| {
            !matches!(statement, Statement::Let(var, _)
                if consumer.heads.contains(var) || consumer.tails.contains(var))
        });
        cont.substitute(|var| {
            head.filter(|_| consumer.heads.contains(&var))
                .map(|&it| Atom::Var(it))
        });
    }
    function.conts[consumer.if_item].params = tail.into_iter().chain(head.copied()).collect();
    rests
}

fn pass_arguments(function: &mut Function, rests: &Rests, (old, new): (FunctionId, FunctionId)) {
    for cont in function.conts.values_mut() {
        if let Exit::Call(Callee::Direct(callee), ..) = &mut cont.exit
            && *callee == old
        {
            *callee = new;
        }
        if let Exit::Jump(_, arguments) | Exit::Call(_, arguments, _) = &mut cont.exit {
            let spread = |it: Atom| {
                it.var()
                    .and_then(|var| rests.get(&var))
                    .map_or(vec![it], |it| atoms(it))
            };
            *arguments = arguments.drain(..).flat_map(spread).collect();
        }
    }
}

/// Replaces the consumer's test with a copy of the producer, which jumps to the arms.
fn run_step(
    function: &mut Function,
    consumer: &Consumer,
    rests: &Rests,
    maker: &Function,
    producer: &Producer,
) {
    let mut step = maker.clone();
    // The copy's own continuations come first, so these two are found again by their places.
    let [on_empty, on_item] = [(); 2].map(|()| step.new_cont(Vec::new(), Exit::Unreachable));
    for &end in &producer.ends {
        step.conts[end].exit = Exit::Jump(on_empty, Vec::new());
    }
    for each in &producer.yields {
        let exit = &mut step.conts[each.call].exit;
        exit.jump_instead(on_item);
        if !consumer.heads.is_empty() {
            exit.pass_also(each.item);
        }
    }
    let first = function.conts.len();
    let entry = copy::body(function, &step, None);
    let arms = [(on_empty, consumer.if_empty), (on_item, consumer.if_item)];
    for (stand_in, arm) in arms.map(|(it, arm)| (ContId::new(first + it.index()), arm)) {
        let params = function.new_vars(&function.reprs(&atoms(&function.conts[arm].params)));
        function.conts[stand_in].exit = Exit::Jump(arm, atoms(&params));
        function.conts[stand_in].params = params;
    }
    function.conts[consumer.test].exit = Exit::Jump(entry, atoms(&rests[&consumer.subject]));
}
