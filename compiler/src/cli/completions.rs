//! The scripts that make shells complete what `arguments` defines.

use super::arguments::Arguments;
use clap::{Command, CommandFactory};
use clap_complete::Shell;

pub fn script(shell: Shell) -> String {
    let whole = Arguments::command();
    if shell != Shell::Zsh {
        return generate(shell, whole);
    }
    // zsh counts words, and would take the first for FILE and only the second for a command.
    let options = whole.get_arguments().filter(|it| !it.is_positional());
    let without_file = Command::new("camplc")
        .version(env!("CARGO_PKG_VERSION"))
        .args(options.cloned())
        .subcommands(whole.get_subcommands().cloned());
    generate(shell, without_file).replacen(
        ":: :_camplc_commands",
        ":: : _alternative commands:command:_camplc_commands files:file:_files",
        1,
    )
}

fn generate(shell: Shell, mut command: Command) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "camplc", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}
