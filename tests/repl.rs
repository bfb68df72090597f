//! `camplc repl`, from a pipe and at a terminal.

use std::fs;
use std::process::Command;

use rustix::process::Signal;
use tempfile::TempDir;

use crate::support::{Live, Outcome, camplc, camplc_path, eventually, read, saved};

const PROGRAM: &str = "\
include Prelude (map, show |)
include Bits

-- Twice as much.
fun double = n -> 2 * n

proc say :: Int | Console => =
    n | c => -> on c do { hput ConsolePut; put show(n); hput ConsoleClose; halt }

proc run :: | Console => =
    | c => -> say(7 | c =>)
";

fn session(arguments: &[&str], input: &str) -> Outcome {
    let folder = saved(PROGRAM);
    let repl = camplc().current_dir(folder.path()).arg("repl");
    repl.args(arguments)
        .input(input)
        .finish()
        .with_status(0)
        .unwrap()
}

/// In a transcript, the lines that start with `= ` are the answers.
fn expect_transcript(arguments: &[&str], transcript: &str) -> String {
    let (answers, typed): (Vec<_>, Vec<_>) = transcript
        .split_inclusive('\n')
        .partition(|it| it.starts_with("= "));
    let outcome = session(arguments, &typed.concat());
    let answers = String::from_iter(answers.iter().map(|it| &it[2..]));
    assert_eq!(outcome.stdout, answers, "{}", outcome.stderr);
    outcome.stderr
}

/// Its errors arrive among its answers.
fn live(folder: &TempDir, script: &str) -> Live {
    let mut shell = Command::new("sh");
    shell.args(["-c", script]).env("CAMPLC", camplc_path());
    shell
        .env("XDG_STATE_HOME", folder.path())
        .env("TERM", "xterm");
    Live::start(shell.current_dir(folder.path()))
}

fn read_until(repl: &mut Live, text: &str) {
    while !repl.read_line().contains(text) {}
}

#[test]
fn later_definitions_shadow_earlier_ones() {
    let transcript = "\
let x = 5
fun old = -> x
let x = x + 1
(a, b) = (x, \"é\")
fun map = n -> n
(old, map(a), b, sum([1, 2]))
= (5, 6, \"é\", 3)
x * x
= 36
let f = \\n -> n + it
it + 1
= 37
(it, f(0))
= (37, 36)
:quit
1
";
    assert_eq!(expect_transcript(&[], transcript), "");
}

#[test]
fn an_entry_may_take_several_lines() {
    let transcript = "\
fun factorial =
    0 -> 1
    n -> n * factorial(n - 1)
defn
    fun five = -> hidden
where
    fun hidden = -> 5

-- Only a comment.
:{
data Side -> S = L, R :: -> S

fun other = L -> R
            R -> L
:}
(factorial(five),\r
other(L))\r
= (120, R)
case 2 of
1 -> \"one\"
_ -> \"many\"
= \"many\"
";
    assert_eq!(expect_transcript(&[], transcript), "");
}

#[test]
fn a_loaded_file_is_in_scope_and_its_processes_run() {
    let transcript = "\
= Loaded main.campl.
fun map = n -> n
include Queue (size |)
map(double(Bits.bit(2))) + size(Queue.empty)
= 8
run
= 7
say(it)
= 8
say(9 | console =>)
= 9
:type run
= run :: | Console =>
:t it
= it :: Int
:t (!!)
= (!!) :: [A], Int -> A
:t Just
= Just :: A -> Maybe(A)
:t (double, [])
= (double, []) :: (Fun(Int, Int), [A])
:info double
= -- Twice as much.
= fun double :: Int -> Int
=     -- defined at main.campl:5:5
";
    assert_eq!(expect_transcript(&["main.campl"], transcript), "");
}

#[test]
fn errors_point_into_the_entry_and_keep_the_definitions() {
    let transcript = "\
let x = 1
let x = 1 + True
x + * 2
head([]) + x
fun grow = xs -> if xs == [0] then xs else grow(1 : xs)
grow([])
run(| c =>)
include Absent
:load absent.campl
:frobnicate
:type
'
x
= 1
(x,
";
    let said = expect_transcript(&["--memory", "50"], transcript);
    for expected in [
        "<entry 2>:1:13: error[E0401]",
        "1 │ let x = 1 + True\n",
        "<entry 3>:1:5: error[E0020]: expected an expression",
        "<entry 4>:1:1: run-time error: an empty list",
        "more than 50 MB of memory",
        "<entry 7>:1:1: error[E0201]: there is no process `run`",
        "<entry 8>:1:9: error[E0101]",
        "there is no file `absent.campl`",
        "no command `:frobnicate`",
        "`:type` needs an expression",
        "<entry 11>:1:1: error[E0022]",
    ] {
        assert!(said.contains(expected), "{expected}\n{said}");
    }
}

#[test]
fn a_warning_is_given_once_and_help_lists_the_commands() {
    let outcome = session(&[], "fun f = _ -> 1; 0 -> 2\nfun g = -> f(0)\n:t g\n:?\n");
    assert_eq!(outcome.stderr.matches("warning[").count(), 1, "{outcome}");
    assert!(outcome.stdout.contains(":reload"), "{outcome}");
}

#[test]
fn a_file_is_read_again_only_when_asked() {
    let folder = saved("include Lib (..)");
    let write = |text| fs::write(folder.path().join("Lib.campl"), text).unwrap();
    write("fun n = -> 1");
    let mut repl = live(&folder, "exec \"$CAMPLC\" repl main.campl 2>&1");
    assert_eq!(repl.read_line(), "Loaded main.campl.");
    write("fun n = -> (");
    repl.type_line("include Bits\nlet mine = n\n:reload\n:t mine");
    assert!(repl.read_line().starts_with("Lib.campl:1:12: error"));
    read_until(&mut repl, "mine :: Int");
    write("fun n = -> 'c'");
    repl.type_line(":r\n:t (n, Bits.bit(1))\n:t mine");
    assert_eq!(repl.read_line(), "Loaded main.campl.");
    assert_eq!(repl.read_line(), "(n, Bits.bit(1)) :: (Char, Int)");
    assert!(repl.read_line().contains("no variable or function `mine`"));
}

const SPIN: &str = "fun spin :: Int -> Int = n -> spin(n + 1)
proc stuck = | c => -> on c do { hput ConsolePut; put \"spinning\"; hput ConsolePut; put show(spin(0)); hput ConsoleClose; halt }
stuck";

#[test]
fn an_endless_loop_ends_with_an_interrupt_or_with_the_session() {
    let folder = saved("");
    let mut repl = live(&folder, "exec \"$CAMPLC\" repl 2>&1");
    repl.type_line(SPIN);
    assert_eq!(repl.read_line(), "spinning");
    repl.signal(Signal::INT);
    assert_eq!(repl.read_line(), "Interrupted.");
    repl.type_line("stuck");
    assert_eq!(repl.read_line(), "spinning");
    let tasks = fs::read_dir(format!("/proc/{}/task", repl.id())).unwrap();
    let children = String::from_iter(tasks.map(|it| read(it.unwrap().path().join("children"))));
    let child = format!("/proc/{}", children.trim().parse::<u32>().unwrap());
    repl.signal(Signal::TERM);
    assert!(!repl.wait().success());
    eventually("the loop to end", || fs::metadata(&child).err());
}

#[test]
#[ignore = "needs script"]
fn a_terminal_has_completion_history_and_ctrl_c() {
    let folder = saved(PROGRAM);
    let script = "exec script -qec 'stty cols 200 rows 50; exec \"$CAMPLC\" repl' /dev/null";
    let mut repl = live(&folder, script);
    read_until(&mut repl, ":help");
    repl.type_line(":lo\t ma\t\n:t doub\t(Bits.countO\t(1))");
    read_until(&mut repl, "double(Bits.countOnes(1)) :: Int");
    repl.type_line(SPIN);
    while repl.read_line().trim_end() != "spinning" {}
    repl.type_line("\x03");
    read_until(&mut repl, "Interrupted.");
    repl.type_line(":t spin");
    read_until(&mut repl, "spin :: Int -> Int");
    drop(repl);

    let mut repl = live(&folder, script);
    read_until(&mut repl, ":help");
    repl.type_line("\x1B[A");
    read_until(&mut repl, "no variable or function `spin`");
}
