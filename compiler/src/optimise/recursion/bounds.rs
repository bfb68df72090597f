//! Makes one test of `i < 0` and `i >= length(a)`, for the usual case that neither holds.

use crate::cps::*;

/// A comparison that ends a continuation, as `index < bound`.
struct Test {
    index: Atom,
    bound: Atom,
    if_less: ContId,
    otherwise: ContId,
}

impl Test {
    fn ending(cont: &Cont) -> Option<Test> {
        use Comparison::*;
        let (Exit::Switch(switch), &Statement::Let(verdict, Op::Compare(comparison, a, b))) =
            (&cont.exit, cont.statements.last()?)
        else {
            return None;
        };
        let (index, bound, if_less) = match comparison {
            Less => (a, b, 1),
            Greater => (b, a, 1),
            GreaterOrEqual => (a, b, 0),
            LessOrEqual => (b, a, 0),
            _ => return None,
        };
        let (if_less, otherwise) = (switch.target(if_less)?, switch.target(1 - if_less)?);
        (switch.on == Atom::Var(verdict)).then_some(Test {
            index,
            bound,
            if_less,
            otherwise,
        })
    }
}

/// Where types are mixed, only the first test may tell that the array is one.
pub fn merge_bounds(function: &mut Function) {
    let lengths = function
        .statements()
        .filter_map(|statement| match statement {
            Statement::Let(var, Op::Array(ArrayOp::Length, ..)) => Some(Atom::Var(*var)),
            _ => None,
        });
    let lengths: Vec<Atom> = lengths.collect();
    if !function.mixes_types && !lengths.is_empty() {
        function
            .conts
            .keys()
            .for_each(|id| _ = merge(function, id, &lengths));
    }
}

fn merge(function: &mut Function, id: ContId, lengths: &[Atom]) -> Option<()> {
    let sign = Test::ending(&function.conts[id]).filter(|it| it.bound == Atom::Word(0))?;
    let next = &function.conts[sign.otherwise];
    let size = Test::ending(next).filter(|it| it.index == sign.index)?;
    let only_measures = match &next.statements[..] {
        [_] => true,
        [Statement::Let(_, op), _] => matches!(op, Op::Array(ArrayOp::Length, ..)),
        _ => false,
    };
    if !only_measures || !lengths.contains(&size.bound) {
        return None;
    }
    fired("one_test");
    let next = std::mem::take(&mut function.conts[sign.otherwise]);
    function.conts[id].statements.extend(next.statements);
    let within = Op::Compare(Comparison::Within, size.index, size.bound);
    let on = function.bind(id, Repr::Word, within);
    let cases = vec![(1, size.if_less), (0, sign.otherwise)];
    let (domain, default) = (Domain::Word, None);
    let one_test = Exit::Switch(Switch {
        on,
        domain,
        cases,
        default,
    });
    let mut which_edge = std::mem::replace(&mut function.conts[id].exit, one_test);
    which_edge.for_each_target_mut(|arm| {
        if *arm == sign.otherwise {
            *arm = size.otherwise;
        }
    });
    function.conts[sign.otherwise].exit = which_edge;
    Some(())
}
