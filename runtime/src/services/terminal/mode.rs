//! Reads `CAMPL_TERMINALS`.

use crate::os;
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
        let setting = os::variable("CAMPL_TERMINALS").unwrap_or_default();
        Ok(match setting.as_encoded_bytes() {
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
                vec![Mode::Directory(os::path_from(path).into())]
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
