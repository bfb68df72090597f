//! What the fuzz target under `tests/fuzz` runs. Other builds leave it out.

use crate::diagnostic::{Canvas, Code, Severity, draw};
use crate::format::format;
use crate::pipeline::Compilation;
use crate::source::{Files, Sources};
use crate::stack::with_deep_stack;
use std::io;
use std::path::{Path, PathBuf};

const ROOT: &str = "main.campl";

struct OneFile<'a>(&'a [u8]);

impl Files for OneFile<'_> {
    fn read(&self, path: &Path, _: usize) -> io::Result<Vec<u8>> {
        self.identify(path).map(|_| self.0.to_vec())
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        (path == Path::new(ROOT))
            .then(|| ROOT.into())
            .ok_or(io::ErrorKind::NotFound.into())
    }
}

/// Takes any bytes through the front end and the formatter, and panics if either misbehaves.
pub fn fuzz(bytes: &[u8]) {
    with_deep_stack(|| {
        let mut compilation = Compilation::load(Path::new(ROOT), &OneFile(bytes));
        let is_sound = compilation.check(Severity::Warning).is_some();
        assert_ne!(
            is_sound,
            compilation.diagnostics.iter().any(|it| it.is_error())
        );
        for diagnostic in compilation.diagnostics.iter().take(4) {
            draw(diagnostic, &compilation.sources, Canvas::default());
        }
        let Some(root) = compilation.root() else {
            return;
        };
        crate::check::index(&compilation.modules);
        match format(root.file, &compilation.sources) {
            Ok(formatted) => {
                let mut sources = Sources::default();
                let again = sources.add(ROOT.into(), formatted.clone());
                assert_eq!(format(again, &sources).ok(), Some(formatted));
            }
            Err(faults) => assert_ne!(faults[0].code, Code::Unformatted, "{}", faults[0].message),
        }
    });
}
