//! Programs that were compiled apart compare their types by structure.

use std::fmt::Write;

use super::{ANY_PORT, Server, run, source};
use crate::support::{Executable, expect_file, read, saved};

/// The name to call, and the changes to `Desk`.
const VARIANTS: [(&str, &[(&str, &str)]); 8] = [
    (
        "desk",
        &[("Value", "Thing"), ("Pile", "Heap"), ("String", "[Char]")],
    ),
    (
        "desk",
        &[
            ("    Leave :: TopBot => S\n", ""),
            ("    Echo ::", "    Leave :: TopBot => S\n    Echo ::"),
        ],
    ),
    ("bureau", &[]),
    ("desk", &[("Letter :: Char", "Letter :: Int")]),
    ("desk", &[("    Wrap :: S -> S\n", "")]),
    ("desk", &[("Weigh :: Get", "Weigh :: Put")]),
    ("desk", &[("Both :: S (*) S", "Both :: S (+) S")]),
    ("desk", &[("Leave ::", "Leave, Stay ::")]),
];

const CALL: &str = "
proc call :: Text | Remote(| C), Console => Console =
    name | remote, console => rest -> do
        hput ConsoleArguments on console
        get arguments on console
        plug
            Remote.connect(Text.fromString(Prelude.head(arguments)), name | remote, desk =>)
            console => desk, rest -> do
                hput ConsolePutText on console
                hcase desk of
                    Reached -> do
                        put \"agreed\" on console
                        cancel desk
                    NotReached -> do
                        get Problem(_, _, cause) on desk
                        close desk
                        put cause on console
                console |=| rest
";

#[test]
fn differences_are_placed_and_names_of_types_do_not_count() {
    let mut text = "include Prelude\ninclude Text\ninclude Io\ninclude Remote\n".to_owned();
    let (mut types, mut names, mut calls) = (String::new(), String::new(), String::new());
    let mut modules = Vec::new();
    for (i, (name, changes)) in VARIANTS.into_iter().enumerate() {
        let change = |text: String, (from, to): &(&str, &str)| text.replace(from, to);
        modules.push(changes.iter().fold(read(source("Desk")), change));
        writeln!(text, "include V{i}").unwrap();
        write!(types, ", Remote(| V{i}.Desk)").unwrap();
        write!(names, ", r{i}").unwrap();
        writeln!(calls, "        call({name:?} | r{i}, c{i} => c{})", i + 1).unwrap();
    }
    let folder = saved(&format!(
        "{text}{CALL}\nproc run :: | Console{types} => =\n    | c0{names} => -> plug\n{calls}        \
         c{} => -> on c{0} do {{ hput ConsoleClose; halt }}\n",
        VARIANTS.len()
    ));
    for (i, module) in modules.iter().enumerate() {
        std::fs::write(folder.path().join(format!("V{i}.campl")), module).unwrap();
    }
    let caller = Executable::build(&folder.path().join("main.campl")).unwrap();
    let server = Server::start(ANY_PORT);
    let outcome = run(caller.path())
        .arg(&server.address)
        .finish()
        .with_status(0)
        .unwrap();
    expect_file(
        &source("Desk").with_extension("differences"),
        &outcome.stdout,
    )
    .unwrap();
    assert_eq!(server.stop(), "");
}
