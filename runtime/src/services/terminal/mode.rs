//! Reads `CAMPL_TERMINALS`.

use std::env::var_os;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

pub enum Mode {
    Tmux,
    Window,
    Inline,
    Directory(PathBuf),
}

impl Mode {
    /// The modes to try, best first.
    pub fn candidates() -> Result<Vec<Mode>, String> {
        let setting = var_os("CAMPL_TERMINALS").unwrap_or_default();
        Ok(match setting.as_bytes() {
            b"" | b"auto" => {
                let tmux = super::tmux::is_inside().then_some(Mode::Tmux);
                let window = super::window::has_display().then_some(Mode::Window);
                tmux.into_iter()
                    .chain(window)
                    .chain([Mode::Inline])
                    .collect()
            }
            b"tmux" => vec![Mode::Tmux],
            b"window" => vec![Mode::Window],
            b"inline" => vec![Mode::Inline],
            [b'd', b'i', b'r', b':', path @ ..] if !path.is_empty() => {
                vec![Mode::Directory(OsStr::from_bytes(path).into())]
            }
            _ => {
                return Err(format!(
                    "CAMPL_TERMINALS is `{}`, but must be auto, inline, tmux, window or dir:PATH",
                    setting.display()
                ));
            }
        })
    }
}

pub fn is_set(variable: &str) -> bool {
    var_os(variable).is_some_and(|value| !value.is_empty())
}
