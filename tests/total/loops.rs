//! Random loops over two Ints and two lists, most of which spin. None that is accepted may do so when it is run.

use std::collections::HashSet;

use fastrand::Rng;

use crate::support::check_all;

/// camplc shows no more than a hundred errors.
const LOOPS: usize = 100;
/// From small values, a loop that needs more than this is on its way round all the Ints.
const STEPS: usize = 2000;
const SMALL: [i64; 5] = [-3, 0, 1, 4, 9];
const EDGES: [i64; 6] = [i64::MIN, i64::MIN + 1, -1, 2, i64::MAX - 1, i64::MAX];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    ints: [i64; 2],
    lengths: [usize; 2],
}

/// How it is written, and what it means. An Int has none after a division by zero, which is an ending.
type Number = (String, Box<dyn Fn(State) -> Option<i64>>);
type Test = (String, Box<dyn Fn(State) -> Option<bool>>);
type List = (String, Box<dyn Fn(State) -> usize>);

struct Phrase {
    /// Which lists must have an item.
    opens: [bool; 2],
    tests: Vec<Test>,
    ints: [Number; 2],
    lists: [List; 2],
}

fn variable(at: usize) -> Number {
    (
        ["a", "b"][at].to_owned(),
        Box::new(move |it| Some(it.ints[at])),
    )
}

fn constant(n: i64) -> Number {
    (format!("({n})"), Box::new(move |_| Some(n)))
}

/// Most are about the variable at `usual`.
fn number(rng: &mut Rng, usual: usize) -> Number {
    let at = if rng.u8(..6) == 0 { 1 - usual } else { usual };
    let (left, first) = variable(at);
    let (right, second) = if rng.u8(..5) == 0 {
        variable(1 - at)
    } else {
        constant(rng.i64(1..4))
    };
    let (sign, operation): (_, fn(i64, i64) -> Option<i64>) = match rng.u8(..12) {
        0..=3 => return (left, first),
        4..=6 => ("-", |a, b| Some(a.wrapping_sub(b))),
        7 | 8 => ("+", |a, b| Some(a.wrapping_add(b))),
        9 => ("/", |a, b| (b != 0).then(|| a.wrapping_div(b))),
        10 => ("%", |a, b| (b != 0).then(|| a.wrapping_rem(b))),
        _ => ("*", |a, b| Some(a.wrapping_mul(b))),
    };
    (
        format!("{left} {sign} {right}"),
        Box::new(move |it| operation(first(it)?, second(it)?)),
    )
}

fn test(rng: &mut Rng) -> Test {
    let at = rng.usize(..2);
    let (left, first) = if rng.u8(..4) == 0 {
        number(rng, at)
    } else {
        variable(at)
    };
    let (right, second) = match rng.u8(..8) {
        0 => constant(i64::MAX),
        1..=3 => variable(1 - at),
        _ => constant(rng.i64(-2..6)),
    };
    type Comparison = fn(&i64, &i64) -> bool;
    let all: [(_, Comparison); 6] = [
        ("<", i64::lt),
        ("<=", i64::le),
        (">", i64::gt),
        (">=", i64::ge),
        ("==", i64::eq),
        ("/=", i64::ne),
    ];
    let (sign, holds) = all[rng.usize(..6)];
    let is_negated = rng.u8(..4) == 0;
    let text = format!(
        "{}({left} {sign} {right})",
        if is_negated { "not" } else { "" }
    );
    (
        text,
        Box::new(move |it| Some(holds(&first(it)?, &second(it)?) != is_negated)),
    )
}

fn list(rng: &mut Rng, usual: usize, opens: [bool; 2]) -> List {
    let at = if rng.u8(..4) == 0 { 1 - usual } else { usual };
    let (name, taken) = (["xs", "ys"][at], usize::from(opens[at]));
    let (text, added) = match rng.u8(..6) {
        0 | 1 => (format!("0 : {name}"), 1),
        2 => (format!("filter(even, {name})"), 0),
        _ => (name.to_owned(), 0),
    };
    (text, Box::new(move |it| it.lengths[at] - taken + added))
}

impl Phrase {
    fn new(rng: &mut Rng) -> Phrase {
        let opens = [(); 2].map(|()| rng.u8(..4) == 0);
        let tests = (0..rng.usize(1..3)).map(|_| test(rng)).collect();
        Phrase {
            opens,
            tests,
            ints: [0, 1].map(|at| number(rng, at)),
            lists: [0, 1].map(|at| list(rng, at, opens)),
        }
    }

    fn written(&self, name: &str) -> String {
        let [xs, ys] = [0, 1].map(|at| {
            format!(
                "{}{}",
                if self.opens[at] { "_ : " } else { "" },
                ["xs", "ys"][at]
            )
        });
        let guard = Vec::from_iter(self.tests.iter().map(|it| &it.0[..])).join(" && ");
        let ([(a, _), (b, _)], [(c, _), (d, _)]) = (&self.ints, &self.lists);
        format!("    a, b, {xs}, {ys} if {guard} -> {name}({a}, {b}, {c}, {d})\n")
    }
}

/// Nothing once it has ended.
fn step(phrases: &[Phrase], state: State) -> Option<State> {
    'phrases: for phrase in phrases
        .iter()
        .filter(|it| (0..2).all(|at| !it.opens[at] || state.lengths[at] > 0))
    {
        for (_, test) in &phrase.tests {
            if !test(state)? {
                continue 'phrases;
            }
        }
        let ints = [phrase.ints[0].1(state)?, phrase.ints[1].1(state)?];
        return Some(State {
            ints,
            lengths: [0, 1].map(|at| phrase.lists[at].1(state)),
        });
    }
    None
}

fn states(phrases: &[Phrase], ints: [i64; 2]) -> impl Iterator<Item = State> {
    std::iter::successors(
        Some(State {
            ints,
            lengths: [3, 2],
        }),
        |&it| step(phrases, it),
    )
}

fn comes_round(phrases: &[Phrase], start: [i64; 2]) -> bool {
    let mut seen = HashSet::new();
    !states(phrases, start).take(100).all(|it| seen.insert(it))
}

#[test]
fn no_loop_that_is_accepted_spins() {
    check_all(&super::files(), |&seed| {
        let mut rng = Rng::with_seed(seed);
        let loops: Vec<Vec<_>> = (0..LOOPS)
            .map(|_| {
                (0..rng.usize(1..3))
                    .map(|_| Phrase::new(&mut rng))
                    .collect()
            })
            .collect();
        let written = |number: usize| {
            let name = format!("f{number}");
            let phrases = String::from_iter(loops[number].iter().map(|it| it.written(&name)));
            format!("fun {name} :: Int, Int, [Int], [Int] -> Int =\n{phrases}    _, _, _, _ -> 0\n")
        };
        let outcome = super::check_text(&format!(
            "include Prelude (..)\n{}",
            String::from_iter((0..LOOPS).map(written))
        ));
        let refused = super::refused(&outcome);
        if !(LOOPS / 4..LOOPS).contains(&refused.len()) {
            return Err(format!(
                "{} of {LOOPS} were refused, which tests little: {outcome}",
                refused.len()
            ));
        }
        let pairs = |values: &'static [i64]| {
            values
                .iter()
                .flat_map(move |&a| values.iter().map(move |&b| [a, b]))
        };
        for number in (0..LOOPS).filter(|it| !refused.contains(&*format!("f{it}"))) {
            // These may be accepted for getting there by way of all the Ints.
            let may_be_slow = ["==", "/=", "*", &i64::MAX.to_string()]
                .iter()
                .any(|it| written(number).contains(it));
            let start = pairs(&SMALL)
                .chain(pairs(&EDGES))
                .find(|&it| comes_round(&loops[number], it));
            if let Some(start) = start.or(pairs(&SMALL)
                .find(|&it| !may_be_slow && states(&loops[number], it).nth(STEPS).is_some()))
            {
                return Err(format!(
                    "this is accepted, and spins from {start:?}:\n{}",
                    written(number)
                ));
            }
        }
        Ok(())
    });
}
