//! The disk as the session first saw it, so that a half-edited file spoils nothing before `:reload`.

use crate::source::{Disk, Files};
use rustc_hash::FxHashMap;
use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

#[derive(Clone, Default)]
pub struct Snapshot {
    contents: RefCell<FxHashMap<PathBuf, Rc<[u8]>>>,
    /// `None` where there was no file, since one that appears could take a module's place.
    identities: RefCell<FxHashMap<PathBuf, Option<PathBuf>>>,
}

impl Snapshot {
    pub fn has_read(&self, path: &Path) -> bool {
        self.contents.borrow().contains_key(path)
    }
}

impl Files for Snapshot {
    fn read(&self, path: &Path, limit: usize) -> io::Result<Vec<u8>> {
        let mut contents = self.contents.borrow_mut();
        if !contents.contains_key(path) {
            contents.insert(path.to_owned(), Disk.read(path, limit)?.into());
        }
        Ok(contents[path].to_vec())
    }

    fn identify(&self, path: &Path) -> io::Result<PathBuf> {
        let mut identities = self.identities.borrow_mut();
        let identity = identities.entry(path.to_owned());
        let identity = identity.or_insert_with(|| Disk.identify(path).ok());
        identity.clone().ok_or(io::ErrorKind::NotFound.into())
    }
}
