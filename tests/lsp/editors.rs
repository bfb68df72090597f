//! What lies under `editors/`.

use std::fs;

use tempfile::TempDir;

use super::Editor;
use crate::support::{read, root, shell};

/// Installs the files for Neovim as the manual says, and runs a script of ours on a program.
fn neovim(script: &str, program: &str) -> String {
    let home = TempDir::new().unwrap();
    for (folder, file) in [("plugin", "campl.lua"), ("syntax", "campl.vim")] {
        let folder = home.path().join("nvim").join(folder);
        fs::create_dir_all(&folder).unwrap();
        fs::copy(root().join("editors/neovim").join(file), folder.join(file)).unwrap();
    }
    fs::write(home.path().join("main.campl"), program).unwrap();
    let outcome = shell(r#"nvim --headless -n -i NONE main.campl -S "$0""#)
        .arg(root().join("tests/lsp").join(script))
        .current_dir(&home)
        .env("HOME", home.path())
        .env("XDG_CONFIG_HOME", home.path())
        .finish();
    outcome.with_status(0).unwrap().stdout
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_shows_errors_and_types() {
    let shown = neovim(
        "neovim.lua",
        "proc p = | => c -> do\n    put \"é😀\" on c\n    halt c\nfun f = -> (\"é😀\", absent)\n",
    );
    // Neovim counts columns in bytes.
    assert!(
        shown.starts_with("3:22 ") && shown.contains("c :: Put([Char] | TopBot)"),
        "{shown}"
    );
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_starts_one_server_for_all_buffers() {
    assert_eq!(neovim("buffers.lua", "fun f = -> absent"), "1 1 1");
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_highlights() {
    let shown = neovim(
        "highlights.lua",
        "fun f' {- if -} as' x1 a'b' '\"' '\\'' \"-- \\\"\" <-- Élan 2.5e3 put type T type \\y@z -- on",
    );
    let expected = [
        "camplDefinition fun",
        "camplDefined f'",
        "camplComment {- if -}",
        "camplCharacter '\"'",
        "camplCharacter '",
        "camplEscape \\'",
        "camplCharacter '",
        "camplString \"-- ",
        "camplEscape \\\"",
        "camplString \"",
        "camplOperator <--",
        "camplUpper Élan",
        "camplNumber 2.5e3",
        "camplCommand put",
        "camplDefinition type",
        "camplUpper T",
        "camplOperator \\",
        "camplOperator @",
        "camplComment -- on",
    ];
    assert_eq!(Vec::from_iter(shown.lines()), expected);
}

#[test]
#[ignore = "needs Neovim"]
fn neovim_highlights_the_words_of_commands_only_where_they_are_no_names() {
    let words = |program: &str| {
        let shown = neovim("highlights.lua", program);
        let commands = shown
            .lines()
            .filter_map(|it| it.strip_prefix("camplCommand "));
        Vec::from_iter(commands).join(" ")
    };
    let commands = "pool p; add a, b to p; c from p -> cancel c; empty p -> watch M.q(| =>)
        lost c with x -> watch do; watch on c do; watch race; add to to pool; empty from pool ->";
    assert_eq!(
        words(commands),
        "pool add to from cancel empty watch lost with watch watch on watch race add to from"
    );
    let names = "add(from, to); get pool on watch; on watch do; if empty then lost else cancel";
    assert_eq!(words(names), "get on on");
}

#[test]
fn both_highlighters_know_every_keyword() {
    const KEYWORD: u64 = 14;
    let offered = Editor::start().ask("completion", "");
    let keywords = offered.as_array().unwrap().iter();
    let keywords = Vec::from_iter(keywords.filter(|it| it["kind"] == KEYWORD));
    assert!(keywords.len() > 30);
    for file in ["neovim/campl.vim", "vscode/campl.tmLanguage.json"] {
        let text = read(root().join("editors").join(file));
        for keyword in &keywords {
            let mut words = text.split(|it: char| !it.is_alphabetic());
            assert!(words.any(|it| keyword["label"] == it), "{file}: {keyword}");
        }
    }
}
