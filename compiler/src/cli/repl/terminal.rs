//! Lines from a keyboard, with editing and a history that outlasts the session.

use super::completion::Completion;
use super::input::Line;
use super::session::Session;
use crate::cli::streams::complain;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};
use std::cell::RefCell;
use std::io::{self, ErrorKind, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

const HISTORY_LINES: usize = 1000;

pub struct Terminal<'a> {
    editor: Editor<Completion<'a>, FileHistory>,
    history: Option<PathBuf>,
}

impl<'a> Terminal<'a> {
    /// `None` if standard input is no terminal.
    pub fn open(session: &'a RefCell<Session>) -> Option<Self> {
        if !io::stdin().is_terminal() {
            return None;
        }
        let config = Config::builder().max_history_size(HISTORY_LINES).ok()?;
        let config = config.completion_type(CompletionType::List);
        let mut editor = Editor::with_config(config.auto_add_history(true).build()).ok()?;
        editor.set_helper(Some(Completion(session)));
        let history = history_file();
        // There is none at first, and the prompt works without one.
        let _ = history.as_ref().map(|file| editor.load_history(file));
        Some(Terminal { editor, history })
    }

    pub fn line(&mut self, prompt: &str) -> Line {
        match self.editor.readline(prompt) {
            Ok(line) => {
                let _ = self
                    .history
                    .as_ref()
                    .map(|it| self.editor.append_history(it));
                Line::Text(line)
            }
            Err(ReadlineError::Interrupted) => Line::Interrupted,
            Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                complain("That line is not UTF-8.\n");
                Line::Interrupted
            }
            Err(_) => Line::End,
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let named = env::var_os("XDG_STATE_HOME").map(PathBuf::from);
    let state = named.filter(|it| it.is_absolute());
    let folder = state
        .or_else(|| Some(env::home_dir()?.join(".local/state")))?
        .join("camplc");
    fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
