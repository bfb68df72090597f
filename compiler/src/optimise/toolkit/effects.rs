//! What can be noticed of some code besides its result, and so what forbids moving it.

use crate::cps::*;
use cranelift_entity::PrimaryMap;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects {
    /// Other than for want of memory.
    pub may_fail: bool,
    /// It updates packed data, in place only if nothing else still holds that.
    pub may_update: bool,
    pub uses_channels: bool,
}

impl Effects {
    const OF_ANY_FUNCTION: Effects = Effects {
        may_fail: true,
        may_update: true,
        uses_channels: false,
    };

    pub fn and(self, other: Effects) -> Effects {
        Effects {
            may_fail: self.may_fail || other.may_fail,
            may_update: self.may_update || other.may_update,
            uses_channels: self.uses_channels || other.uses_channels,
        }
    }

    /// Without those of the function that it calls directly.
    fn within(cont: &Cont) -> Effects {
        let mut effects = match cont.exit {
            Exit::Call(Callee::Method(_), ..) | Exit::Fail(..) => Effects::OF_ANY_FUNCTION,
            _ => Effects::default(),
        };
        for statement in &cont.statements {
            match statement {
                Statement::Let(_, op) => {
                    effects.may_update |= op.updated().is_some();
                    effects.may_fail |= match op {
                        Op::Checked(..) => !op.is_pure(),
                        Op::Primitive(primitive, ..) => primitive.signature().can_fail,
                        _ => false,
                    }
                }
                Statement::Fill(..) | Statement::Remember(..) | Statement::Hold(_) => {}
                _ => effects.uses_channels = true,
            }
        }
        effects
    }
}

/// Remembers the effects of functions. Optimising one never adds to them.
#[derive(Default)]
pub struct KnownEffects(FxHashMap<FunctionId, Effects>);

type Functions = PrimaryMap<FunctionId, Function>;

impl KnownEffects {
    pub fn of_cont(&mut self, functions: &Functions, cont: &Cont) -> Effects {
        match cont.exit {
            Exit::Call(Callee::Direct(id), ..) => Effects::within(cont).and(self.of(functions, id)),
            _ => Effects::within(cont),
        }
    }

    pub fn of(&mut self, functions: &Functions, id: FunctionId) -> Effects {
        let (mut effects, mut pending) = (Effects::default(), vec![id]);
        let mut seen = FxHashSet::default();
        while let Some(id) = pending
            .pop()
            .filter(|_| effects != Effects::OF_ANY_FUNCTION)
        {
            if let Some(&known) = self.0.get(&id) {
                effects = effects.and(known);
            } else if seen.insert(id) {
                let conts = functions[id].conts.values();
                effects = conts.map(Effects::within).fold(effects, Effects::and);
                functions[id].for_each_callee(|callee| pending.push(callee));
            }
        }
        if effects == Effects::default() {
            self.0.extend(seen.into_iter().map(|id| (id, effects)));
        }
        effects
    }
}
