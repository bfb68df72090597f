//! Programs far larger than people write. Those below the limits build and run, and those past
//! them are refused, each within the harness's caps on time and memory.
//!
//! `SCALE=10` makes the first kind ten times as large, and `KEEP=folder` saves them there.

use std::env;
use std::fs;
use std::path::Path;

use crate::support::{Executable, check_all, check_text, expect_same};

/// A name, a size, and for any size a program and the number that it prints.
type Family = (&'static str, usize, fn(usize) -> (String, usize));

const FAMILIES: [Family; 18] = [
    ("functions", 500, functions),
    ("group", 500, group),
    ("list", 2_000, list),
    ("commands", 200, commands),
    ("handles", 50, handles),
    ("phrases", 500, phrases),
    ("crossed", 100, crossed),
    ("live", 100, live),
    ("plug", 100, plug),
    ("calls", 2_000, calls),
    ("choices", 800, choices),
    ("fields", 1_600, fields),
    ("terms", 800, terms),
    ("bindings", 800, bindings),
    ("arguments", 300, arguments),
    ("meetings", 300, meetings),
    ("guards", 500, guards),
    ("lets", 500, lets),
];

fn lines(size: usize, line: impl Fn(usize) -> String) -> String {
    (1..=size).map(|n| line(n) + "\n").collect()
}

/// A `run` that prints an expression, in which `zero` is a number that the compiler cannot know.
fn printing(expression: &str) -> String {
    format!(
        "proc run = | console => -> on console do
    hput IntConsoleGet
    get zero
    hput IntConsolePut
    put {expression}
    hput IntConsoleClose
    halt\n"
    )
}

/// A `run` that prints the number that the process `last` sends, at the end of these phrases.
fn plugging(phrases: &str) -> String {
    format!(
        "proc run = | console => -> do
    hput IntConsoleGet on console
    get zero on console
    plug\n{phrases}
        result, console => -> do
            get total on result
            close result
            on console do {{ hput IntConsolePut; put total; hput IntConsoleClose; halt }}\n"
    )
}

fn functions(size: usize) -> (String, usize) {
    let step = |n: usize| {
        format!(
            "fun f{n} = {{ [], y -> 1 + f{0}([], y); x:xs, y -> x * f{0}(xs, y) }}",
            n - 1
        )
    };
    let program = format!("fun f0 = _, _ -> 0\n{}", lines(size, step));
    (
        program + &printing(&format!("f{size}([zero + 1], 'y')")),
        size - 1,
    )
}

/// Phrases that a decision tree would multiply with each other.
fn crossed(size: usize) -> (String, usize) {
    let rows = lines(size, |n| format!("    {n}, _ -> {n}"))
        + &lines(size, |n| format!("    _, {n} -> {n} * 2"));
    let program = format!("fun cross =\n{rows}    _, _ -> 0\n");
    (
        program
            + &printing(&format!(
                "cross(zero, zero + {size}) + cross(zero + 1, zero + 2)"
            )),
        2 * size + 1,
    )
}

/// A process that keeps all that it receives until its end.
fn live(size: usize) -> (String, usize) {
    let sum: Vec<String> = (1..=size).map(|n| format!("x{n}")).collect();
    let program = format!(
        "proc source = n | => out -> on out do\n{}    halt\nproc keep = | src => out -> do\n{}    close src\n    put {} on out\n    halt out\n",
        lines(size, |n| format!("    put n + {n}")),
        lines(size, |n| format!("    get x{n} on src")),
        sum.join(" + ")
    );
    (
        program + &plugging("        source(zero | => src)\n        keep(| src => result)"),
        size * (size + 1) / 2,
    )
}

fn group(size: usize) -> (String, usize) {
    let member = |n: usize| {
        format!(
            "    fun g{n} = k, x -> if k == {size} then x else g{}(k + 1, x)",
            n % size + 1
        )
    };
    (
        format!("defn\n{}{}", lines(size, member), printing("g1(zero, 7)")),
        7,
    )
}

fn list(size: usize) -> (String, usize) {
    let items: Vec<_> = (1..=size)
        .map(|n| {
            if n % 2 == 0 {
                format!("{n}")
            } else {
                format!("z + {n}")
            }
        })
        .collect();
    let program = format!(
        "fun sum = {{ [] -> 0; x:xs -> x + sum(xs) }}\nfun items = z -> [{}]\n",
        items.join(", ")
    );
    (
        program + &printing("sum(items(zero))"),
        size * (size + 1) / 2,
    )
}

fn commands(size: usize) -> (String, usize) {
    let rounds = size / 2;
    let ask = lines(rounds, |_| "    put x + 1 on c\n    get x on c".to_owned());
    let echo = lines(rounds, |_| "    get x on c\n    put x on c".to_owned());
    let program = format!(
        "proc ask = x | => c, result -> do\n{ask}    close c\n    put x on result\n    halt result
proc echo = | c => -> do\n{echo}    halt c\n"
    );
    (
        program + &plugging("        ask(zero | => c, result)\n        echo(| c =>)"),
        rounds,
    )
}

fn handles(size: usize) -> (String, usize) {
    let declared = lines(size, |n| format!("    H{n} :: Put(Int | S) => S"));
    let sent = lines(size, |n| format!("    hput H{n} on c\n    put x on c"));
    let arms = lines(size, |n| {
        format!("    H{n} -> do {{ get x on c; serve(total + x + {n} | c => result) }}")
    });
    let program = format!(
        "protocol Many => S =\n{declared}    Done :: TopBot => S
proc ask = x | => c -> do\n{sent}    hput Done on c\n    halt c
proc serve = total | c => result -> hcase c of\n{arms}    Done -> do {{ close c; put total on result; halt result }}\n"
    );
    (
        program + &plugging("        ask(zero | => c)\n        serve(0 | c => result)"),
        size * (size + 1) / 2,
    )
}

fn phrases(size: usize) -> (String, usize) {
    let table = lines(size, |n| format!("    {n}, \"key {n}\" -> {n} * 2"));
    let program = format!("fun look =\n{table}    _, _ -> 0\n");
    (
        program + &printing(&format!("look(zero + {size}, \"key {size}\")")),
        size * 2,
    )
}

fn plug(size: usize) -> (String, usize) {
    let program = "proc first = x | => c -> do { put x on c; halt c }
proc next = | a => b -> do { get x on a; close a; first(x + 1 | => b) }\n";
    let chain = lines(size, |n| format!("        next(| c{} => c{n})", n - 1));
    let phrases = format!("        first(zero | => c0)\n{chain}        next(| c{size} => result)");
    (program.to_owned() + &plugging(&phrases), size + 1)
}

/// Recursive functions, which stay calls. `down(n)` has `n` items.
const LISTS: &str = "fun sum = { [] -> 0; x:xs -> x + sum(xs) }
fun down = n -> if n <= 0 then [] else 1 : down(n - 1)
fun total = { [] -> 0; xs:rest -> sum(xs) + total(rest) }\n";

fn joined(size: usize, between: &str, item: impl Fn(usize) -> String) -> String {
    Vec::from_iter((1..=size).map(item)).join(between)
}

/// A list whose items are all computed before its first cell is built.
fn calls(size: usize) -> (String, usize) {
    let items = joined(size, ", ", |n| format!("down(z + {})", n % 2));
    let program = format!("{LISTS}fun table = z -> [{items}]\n");
    (program + &printing("total(table(zero))"), size / 2)
}

fn choices(size: usize) -> (String, usize) {
    let items = joined(size, ", ", |n| format!("if z < {n} then [z + 2] else []"));
    let program = format!("{LISTS}fun table = z -> [{items}]\n");
    (program + &printing("total(table(zero))"), 2 * size)
}

fn fields(size: usize) -> (String, usize) {
    let list = |item: fn(usize) -> String| joined(size, ", ", item);
    let program = format!(
        "{LISTS}data Wide -> S = Wide :: {} -> S
fun make = z -> Wide({})
fun add = Wide({}) -> {}\n",
        list(|_| "[Int]".into()),
        list(|n| format!("down(z + {})", n % 2)),
        list(|n| format!("x{n}")),
        joined(size, " + ", |n| format!("sum(x{n})"))
    );
    (program + &printing("add(make(zero))"), size / 2)
}

/// One sum, with a branch in each term.
fn terms(size: usize) -> (String, usize) {
    let sum = joined(size, " + ", |n| format!("{n} / (z + {n})"));
    (
        format!("fun add = z -> {sum}\n") + &printing("add(zero)"),
        size,
    )
}

/// A process that waits while it holds all that it has computed.
fn bindings(size: usize) -> (String, usize) {
    let program = format!(
        "{LISTS}proc keep = z | src => out -> do\n{}    get last on src
    close src\n    put last + total([{}]) on out\n    halt out\n",
        lines(size, |n| format!("    let x{n} = down(z + {})", n % 2)),
        joined(size, ", ", |n| format!("x{n}"))
    );
    let phrases = "        => src -> on src do { put 1; halt }\n        keep(zero | src => result)";
    (program + &plugging(phrases), size / 2 + 1)
}

/// A loop whose arguments all change places.
fn arguments(size: usize) -> (String, usize) {
    let program = format!(
        "{LISTS}fun turn = k, {} -> if k > 0 then turn(k - 1, {}) else sum(x1)\n",
        joined(size, ", ", |n| format!("x{n}")),
        joined(size, ", ", |n| format!("x{}", n % size + 1))
    );
    let lists = joined(size, ", ", |n| format!("down(zero + {n})"));
    (program + &printing(&format!("turn(zero + 6, {lists})")), 7)
}

/// Choices in a row, each of which goes on to the next.
fn meetings(size: usize) -> (String, usize) {
    let choice = |n| format!("    if z < {n} then put {n} on out else put z on out");
    let program = format!(
        "proc send = z | => out -> do\n{}    halt out
proc last = | src => out -> do\n{}    close src\n    put x on out\n    halt out\n",
        lines(size, choice),
        lines(size, |_| "    get x on src".into())
    );
    let phrases = "        send(zero | => src)\n        last(| src => result)";
    (program + &plugging(phrases), size)
}

fn guards(size: usize) -> (String, usize) {
    let phrase = |n: usize| match n % 2 {
        0 => format!("    {}, y if y == {n} -> {n}", n % 7),
        _ => format!("    x, y if x > y + {n} -> 0"),
    };
    let program = format!("fun pick =\n{}    _, _ -> 0\n", lines(size, phrase));
    (
        program + &printing(&format!("pick(zero + {}, zero + {size})", size % 7)),
        size,
    )
}

fn lets(size: usize) -> (String, usize) {
    let binding = |n: usize| format!("        x{n} = x{0} + x{0} - x{0} + 1", n - 1);
    let program = format!(
        "fun f = x0 ->\n    let\n{}    in x{size}\n",
        lines(size, binding)
    );
    (program + &printing("f(zero)"), size)
}

#[test]
fn large_programs_build_and_run() {
    let scale: usize = env::var("SCALE").map_or(1, |scale| scale.parse().unwrap());
    check_all(&FAMILIES, |&(name, size, generate)| {
        let (program, answer) = generate(size * scale);
        if let Some(folder) = env::var_os("KEEP") {
            fs::create_dir_all(&folder).unwrap();
            fs::write(
                Path::new(&folder).join(format!("{name}-{}.campl", size * scale)),
                &program,
            )
            .unwrap();
        }
        let output = format!("Please enter an int: \nPutting int: \n{answer}\n");
        Executable::from_text(&program)?.expect_output("0\n", &output)
    });
}

#[test]
fn types_that_double_are_refused_once() {
    let doubling = |step: fn(usize) -> String| format!("fun f0 = x -> (x, x)\n{}", lines(40, step));
    let programs = [
        doubling(|n| format!("fun f{n} = x -> f{0}(f{0}(x))", n - 1)),
        doubling(|n| format!("fun f{n} = x -> (f{0}(x), f{0}(x))", n - 1)),
        doubling(|n| {
            format!(
                "fun f{n} = -> (f0(1), {0}, {0})",
                if n == 1 {
                    "1".to_owned()
                } else {
                    format!("f{}", n - 1)
                }
            )
        }),
        format!(
            "proc p = x | c => -> do\n{}    halt c",
            lines(40, |_| "    let x = (x, x)".to_owned())
        ),
        format!(
            "fun f = x -> (x, x)\nfun g = -> {0}1{1} == {0}2{1}",
            "f(".repeat(40),
            ")".repeat(40)
        ),
        format!(
            "proc p0 = | => c -> halt c\n{}",
            lines(40, |n| format!(
                "proc p{n} = | => c -> fork c as {{ a -> p{0}(| => a); b -> p{0}(| => b) }}",
                n - 1
            ))
        ),
        // No one type is past the limit here, but there are very many that are near it.
        format!(
            "fun f0 = -> []\n{}{}",
            lines(14, |n| format!("fun f{n} = -> (f{0}, f{0})", n - 1)),
            lines(1000, |n| format!("fun g{n} = -> f14"))
        ),
    ];
    check_all(&Vec::from_iter(0..programs.len()), |&number| {
        let stderr = check_text(&programs[number]).with_status(1)?.stderr;
        match (
            stderr.matches("error[E0801]").count(),
            stderr.matches("error[").count(),
        ) {
            (1, 1) => Ok(()),
            _ => Err(stderr),
        }
    });
}

#[test]
fn deep_nesting_and_long_patterns_are_checked() {
    const DEPTH: usize = 3_000;
    let nested = |open: &str, core: &str, close: &str| {
        format!("{}{core}{}", open.repeat(DEPTH), close.repeat(DEPTH))
    };
    let programs = [
        format!("fun f = x -> {}", nested("[(x, ", "x", ")]")),
        format!("fun g = x -> [x]\nfun f = x -> {}", nested("g(", "x", ")")),
        format!(
            "fun f = x -> {}",
            nested("let { fun g = y -> ", "x + y", " } in g(x)")
        ),
        format!(
            "proc p = | => c -> {}",
            nested("fork c as { a -> halt a; c -> ", "halt c", " }")
        ),
        format!("fun f = {{ \"{}\" -> 1; _ -> 0 }}", "a".repeat(1_000_000)),
    ];
    check_all(&Vec::from_iter(0..programs.len()), |&number| {
        expect_same("", &check_text(&programs[number]).with_status(0)?.stderr)
    });
}

#[test]
fn wide_matches_that_people_write_are_checked() {
    const WIDTH: usize = 200;
    let row = |tested: &[usize]| {
        let patterns: Vec<_> = (1..=WIDTH)
            .map(|n| if tested.contains(&n) { "True" } else { "_" })
            .collect();
        format!("    {} -> 0", patterns.join(", "))
    };
    let pairs = format!(
        "fun f =\n{}",
        lines(WIDTH / 2, |n| row(&[n, n + WIDTH / 2]))
    );
    assert!(check_text(&pairs).stderr.contains("error[E0501]"));
    assert_eq!(
        check_text(&(pairs + &row(&[])))
            .with_status(0)
            .unwrap()
            .stderr,
        ""
    );
}
