//! Hover shows the comment above a definition.

use super::client::Editor;

const DEFINITIONS: &str = "\
include Prelude (..)
include Lib
-- A light.
data Light -> S =
    -- Stop.
    Red, Amber :: -> S
    Green :: -> S
-- Of the type alone.
data Unit -> S = Unit :: -> S
protocol Talk => S =
    -- The end,
    --   at last.
    Bye :: TopBot => S
-- Of the group's first.
defn
    fun first = -> 1
    fun second = -> 2
-- Of another matter.

fun apart = -> 3
";

#[test]
fn each_sort_of_definition_has_its_own_comment() {
    let mut editor = Editor::start();
    editor.write("Lib.campl", "-- From afar.\nproc far = | c => -> halt c");
    for (using, comment) in [
        ("type T = ‸Light", "A light."),
        ("fun f = -> ‸Amber", "Stop."),
        ("fun f = -> ‸Green", ""),
        ("fun f = -> ‸Unit", ""),
        (
            "proc p = | => c -> do { hput ‸Bye on c; halt c }",
            "The end,\n  at last.",
        ),
        ("fun f = -> ‸first", "Of the group's first."),
        ("fun f = -> ‸second", ""),
        ("fun f = -> ‸apart", ""),
        ("fun f = -> store(Lib.‸far)", "From afar."),
        ("fun f = -> ‸odd", "Whether 2 does not divide it."),
        ("proc p = | c => -> hput ‸ConsolePut on c", "Prints a line."),
        ("-- Of f.\nfun f = x -> ‸x", ""),
    ] {
        let hover = editor.ask("hover", &format!("{DEFINITIONS}{using}"));
        let shown = hover["contents"]["value"].as_str().unwrap();
        assert_eq!(
            shown.split("\n```").nth(1).unwrap().trim(),
            comment,
            "{using}"
        );
    }
}
