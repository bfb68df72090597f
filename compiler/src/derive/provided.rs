//! The library's own `show` and `compare` for its types, whose constructors no program sees.
//!
//! For a type `T` they are called `showT` and `compareT`, and stand in a `where` of its module. Each
//! may do only its own operation on the type's arguments, since it gets only those dictionaries.

use super::dictionary::{Form, Operation};
use crate::source::FileId;
use crate::typed::{Function, FunctionId, Program, TypeKind};
use rustc_hash::FxHashMap;

pub type Provided = FxHashMap<(Operation, Form), FunctionId>;

pub fn find(program: &Program, is_library: impl Fn(FileId) -> bool) -> Provided {
    let provides = |function: &Function| {
        let TypeKind::Declared(id, _) = program.types[*function.parameters.first()?] else {
            return None;
        };
        let name = function.name.strip_suffix(&program.declarations[id].name)?;
        let mut operations = [Operation::Show, Operation::Compare].into_iter();
        Some((operations.find(|it| it.name() == name)?, Form::Data(id)))
    };
    (program.functions.iter())
        .filter(|(_, function)| is_library(function.span.file))
        .filter_map(|(id, function)| Some((provides(function)?, id)))
        .collect()
}
