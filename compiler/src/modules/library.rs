//! The modules that are built into camplc.

macro_rules! modules {
    ($($name:literal,)*) => {
        &[$(($name, include_str!(concat!("../../library/", $name, ".campl"))),)*]
    };
}

/// The name and the text of each module that a program can include.
const LIBRARY: &[(&str, &str)] = modules![
    "Array",
    "Bits",
    "Bytes",
    "Csv",
    "HashMap",
    "Json",
    "Pool",
    "Prelude",
    "PriorityQueue",
    "Queue",
    "Random",
    "Set",
    "Text",
    "Watch",
];

pub const FUNCTIONS: &str = include_str!("../../library/Functions.campl");
pub const SERVICES: &str = include_str!("../../library/Services.campl");

/// The name, if a module has it.
pub fn find(name: &str) -> Option<&'static str> {
    LIBRARY.iter().map(|&(it, _)| it).find(|&it| it == name)
}

/// Of a module that [`find`] has found.
pub fn text(name: &str) -> &'static str {
    let module = LIBRARY.iter().find(|&&(it, _)| it == name);
    module.expect("the module is in the library").1
}

pub fn is_in_library(name: &str) -> bool {
    find(name).is_some()
}
