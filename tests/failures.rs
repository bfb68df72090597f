//! A run-time error inside the Prelude is placed at the program's own call.

use crate::support::{Executable, Outcome, Verdict, check_all, expect_same, shell};

const INCOMPARABLE: &str = "records and stored processes cannot be compared";
const EXHAUSTED: &str = "the stack is exhausted: this recursion goes too deep, or never ends";

/// Marks the call that is to blame.
const BLAMED: char = '‸';

const DEFINITIONS: &str = "\
include Prelude (chr, compare, digitToInt, div, elem, error, group, head, id, init,
    intToDigit, isInfixOf, isSuffixOf, last, length, lookup, map, mapFromList, maximum, min, minimum,
    mod, nub, repeat, round, show, sort, splitOn, streamFilter, tail | printLines, readLines)
data Box -> S = { Empty :: -> S; Box :: Fun(Int, Int) -> S }
proc idle = | c => -> halt c
";

fn expect_failure(marked: &str, outcome: Outcome, message: &str) -> Verdict {
    let before = marked.split(BLAMED).next().unwrap();
    let line = before.matches('\n').count() + 1;
    let column = before.rsplit('\n').next().unwrap().chars().count() + 1;
    let expected = format!("main.campl:{line}:{column}: run-time error: {message}\n");
    expect_same(&expected, &outcome.with_status(1)?.stderr)
}

fn showing(expression: &str) -> String {
    format!(
        "{DEFINITIONS}proc run = | console => -> on console do\n    hput ConsolePut\n    \
         put show({expression})\n    hput ConsoleClose\n    halt\n"
    )
}

fn build(marked: &str) -> Result<Executable, String> {
    Executable::from_text(&marked.replace(BLAMED, ""))
}

#[test]
fn a_function_fails_at_its_call() {
    let overflow = "division overflows: the least Int divided by -1 is no Int";
    let cases = [
        ("‸error(\"my own words\")", "my own words"),
        (
            "(head([1]), ‸head(tail([1])))",
            "an empty list has no `head`",
        ),
        ("‸last(init([1]))", "an empty list has no `last`"),
        (
            "(maximum([1]), ‸maximum(\"\"))",
            "an empty list has no `maximum`",
        ),
        ("‸[1] !! 1", "the list has no item at index 1"),
        (
            "‸splitOn(\"\", \"a\")",
            "`splitOn` needs a separator that is not empty",
        ),
        ("‸chr(55296)", "55296 is not the code of a character"),
        ("‸digitToInt('g')", "'g' is not a digit"),
        ("‸intToDigit(16)", "there is no digit for 16"),
        (
            "(round(0.5), ‸round(0.0 / 0.0))",
            "NaN does not fit in an Int",
        ),
        ("(div(1, 1), ‸div(1, 0))", "division by zero"),
        ("‸mod(1, 0)", "division by zero"),
        ("‸div(-9223372036854775808, -1)", overflow),
        ("map((App := n -> ‸div(1, n)), [1, 0])", "division by zero"),
        ("(elem(id, []), ‸elem(id, [id]))", INCOMPARABLE),
        ("‸lookup(store(idle), [(store(idle), 1)])", INCOMPARABLE),
        ("‸nub([Box(id), Box(id)])", INCOMPARABLE),
        ("‸group([Just(id), Just(id)])", INCOMPARABLE),
        ("‸isSuffixOf([id], [id])", INCOMPARABLE),
        ("‸isInfixOf([id], [id])", INCOMPARABLE),
        ("‸splitOn([id], [id])", INCOMPARABLE),
        (
            "let fun has = x -> ‸elem(x, [x]) in (has(1), has(id))",
            INCOMPARABLE,
        ),
        ("‸sort([id, id])", INCOMPARABLE),
        ("‸mapFromList([(id, 1), (id, 2)])", INCOMPARABLE),
        (
            "(min(Empty, Empty), ‸minimum([Box(id), Box(id)]), min(Empty, Empty))",
            INCOMPARABLE,
        ),
        (
            "let fun order = x -> compare(x, x) in (order(Empty), ‸order(Box(id)))",
            INCOMPARABLE,
        ),
    ];
    check_all(&cases, |(expression, message)| {
        let marked = showing(expression);
        expect_failure(&marked, build(&marked)?.on_workers(1).finish(), message)
    });
}

#[test]
fn a_process_fails_at_its_call() {
    let marked = format!(
        "{DEFINITIONS}proc run :: | Console, Console => = | input, output => -> plug\n    \
         ‸readLines(| input => lines)\n    printLines(| lines, output =>)\n"
    );
    let program = build(&marked).unwrap();
    let message = "cannot read from standard input: Is a directory";
    let outcome = shell(r#""$0" </"#).arg(program.path()).finish();
    expect_failure(&marked, outcome, message).unwrap();
}

#[test]
fn the_stack_runs_out_at_the_programs_own_code() {
    let nest = "let fun nest = { 0, s -> s; n, s -> nest(n - 1, ‸streamFilter(id, s)) }";
    let endless = "let fun ‸endless = n -> 1 / endless(length(sort([n, n, n])))";
    let cases = [
        format!("{nest} in Head(nest(3000000, streamFilter(id, repeat(True))))"),
        format!("{endless} in (sort([2, 1]), endless(1))"),
    ];
    check_all(&cases, |expression| {
        let marked = showing(expression);
        let program = build(&marked)?;
        let limited = shell(r#"ulimit -v 400000; CAMPL_WORKERS=1 exec "$0""#);
        expect_failure(&marked, limited.arg(program.path()).finish(), EXHAUSTED)
    });
}
