//! Pools, `cancel`, `watch` and `lost`, as an editor sees them.

use super::{Editor, completions, hover, range};

const SERVER: &str = "\
proc serve :: | Put(Int | TopBot), TopBot => =
    | first, done => -> watch do
        pool clients
        add first to clients
        race
            client from clients -> do
                get n on client
                on client do cancel
                cancel clients, done with (\"here\", \"why\")
            lost client with (_, why) -> cancel clients, done with (why, why)
            empty clients -> do
                close clients
                halt done
";

/// The server with the cursor at the `‸` of this part of it.
fn at(part: &str) -> String {
    let plain = part.replace('‸', "");
    assert!(SERVER.contains(&plain), "{plain}");
    SERVER.replacen(&plain, part, 1)
}

#[test]
fn hover_knows_pools_members_and_causes() {
    let mut editor = Editor::start();
    let (pool, member) = (
        "clients :: Pool(| Put(Int | TopBot))",
        "client :: Put(Int | TopBot)",
    );
    for (part, declaration, advice) in [
        ("pool ‸clients", pool, "This pool is empty."),
        ("from ‸clients", pool, "a pool of input ends"),
        ("close ‸clients", pool, "This pool is empty."),
        ("cancel ‸clients", pool, "`member from clients -> …`"),
        ("‸client from", member, "the input end"),
        ("lost ‸client", member, "the input end"),
        ("add ‸first", "first :: Put(Int | TopBot)", "the input end"),
        ("do ‸cancel", "client :: TopBot", "`close client`"),
        ("(‸why, why)", "why :: [Char]", ""),
    ] {
        let shown = hover(&mut editor, &at(part));
        assert!(
            shown.contains(declaration) && shown.contains(advice),
            "{part}: {shown}"
        );
    }
}

#[test]
fn members_and_pools_have_definitions() {
    let mut editor = Editor::start();
    for (part, binder) in [
        ("to ‸clients", range(2, 13, 20)),
        ("empty ‸clients", range(2, 13, 20)),
        ("on ‸client", range(5, 12, 18)),
        ("lost ‸client", range(5, 12, 18)),
    ] {
        assert_eq!(
            editor.ask("definition", &at(part))["range"],
            binder,
            "{part}"
        );
    }
}

#[test]
fn completion_offers_the_commands_the_type_and_the_pools() {
    let mut editor = Editor::start();
    for (rest, wanted) in [
        ("‸", &["pool", "add", "cancel", "watch", "Pool"][..]),
        ("add ‸", &["first"]),
        ("add first to ‸", &["clients"]),
        ("cancel first, ‸", &["clients"]),
        ("race\n        ‸", &["empty", "lost", "clients"]),
        ("race\n        c from ‸", &["clients"]),
        ("race\n        c from clients -> cancel ‸", &["c"]),
    ] {
        let text = format!("proc p = | first => -> do\n    pool clients\n    {rest}");
        let offered = completions(&mut editor, &text);
        for word in wanted {
            assert!(offered.iter().any(|it| it == word), "{rest}: no {word}");
        }
    }
}

#[test]
fn every_half_written_form_is_answered() {
    let mut editor = Editor::start();
    for (cut, _) in SERVER.match_indices([' ', '\n']) {
        let (before, after) = SERVER.split_at(cut);
        if before.ends_with([' ', '\n']) {
            continue;
        }
        for rest in ["", after.trim_start_matches(|it| it != '\n')] {
            let text = format!("{before} ‸{rest}");
            assert!(!completions(&mut editor, &text).is_empty(), "{text}");
        }
    }
}
