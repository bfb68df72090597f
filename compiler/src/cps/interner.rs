//! Numbers for values that may come up more than once.

use cranelift_entity::EntityRef;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;
use std::hash::Hash;
use std::marker::PhantomData;
use std::ops::Index;

/// Gives equal values equal ids.
pub struct Interner<Id, T>(IndexSet<T, FxBuildHasher>, PhantomData<Id>);

impl<Id, T> Default for Interner<Id, T> {
    fn default() -> Self {
        Interner(IndexSet::default(), PhantomData)
    }
}

impl<Id: EntityRef, T: Hash + Eq> Interner<Id, T> {
    pub fn intern(&mut self, value: T) -> Id {
        Id::new(self.0.insert_full(value).0)
    }

    pub fn iter(&self) -> impl Iterator<Item = (Id, &T)> {
        self.0
            .iter()
            .enumerate()
            .map(|(index, value)| (Id::new(index), value))
    }
}

impl<Id: EntityRef, T> Index<Id> for Interner<Id, T> {
    type Output = T;

    fn index(&self, id: Id) -> &T {
        &self.0[id.index()]
    }
}
