//! The modules that are built into camplc.

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("../../library/", $name, ".campl"))),)*]
    };
}

/// The name and the text of each module that a program can include.
const LIBRARY: &[(&str, &str)] = modules![
    "Array",
    "Bits",
    "Bytes",
    "Commands",
    "Csv",
    "Files",
    "HashMap",
    "Http",
    "HttpClient",
    "Io",
    "Json",
    "Network",
    "Pool",
    "Prelude",
    "PriorityQueue",
    "Queue",
    "Random",
    "Remote",
    "Set",
    "System",
    "Test",
    "Text",
    "Watch",
];

/// What serves the channels of `run`. Only these touch the world, so no program can include them.
const DEVICES: &[(&str, &str)] = modules![
    "devices/Carriers",
    "devices/Codecs",
    "devices/Commands",
    "devices/Files",
    "devices/Network",
    "devices/Jobs",
    "devices/Relays",
    "devices/Remote",
    "devices/Sessions",
    "devices/Sinks",
    "devices/Sources",
    "devices/System",
];

/// Parts of the library that are no use to a program.
const PARTS: &[(&str, &str)] = modules![
    "parts/Framing",
    "parts/HttpMessages",
    "parts/HttpRules",
    "parts/HttpWords"
];

pub const FUNCTIONS: &str = include_str!("../../library/Functions.campl");
pub const SERVICES: &str = include_str!("../../library/Services.campl");

pub fn library_names() -> impl Iterator<Item = &'static str> {
    LIBRARY.iter().map(|&(name, _)| name)
}

/// The name, if a module has it.
pub fn find(name: &str) -> Option<&'static str> {
    library_names().find(|&it| it == name)
}

/// The same, for an `include` within the library, which gives a path for a module that is not public.
pub(super) fn find_private(path: &str) -> Option<&'static str> {
    let names = DEVICES.iter().chain(PARTS).map(|&(it, _)| it);
    names
        .into_iter()
        .find(|&it| Some(it) == path.strip_suffix(".campl"))
}

/// The module that serves the protocol which a module declares.
pub(super) fn device_of(name: &str) -> Option<&'static str> {
    find_private(&format!("devices/{name}.campl"))
}

pub(super) fn is_part(name: &str) -> bool {
    PARTS.iter().any(|&(it, _)| it == name)
}

pub(super) fn is_device(name: &str) -> bool {
    DEVICES.iter().any(|&(it, _)| it == name)
}

/// Of a module that has been found.
pub fn text(name: &str) -> &'static str {
    let module = [LIBRARY, DEVICES, PARTS]
        .into_iter()
        .flatten()
        .find(|&&(it, _)| it == name);
    module.expect("the module is in the library").1
}

pub fn is_in_library(name: &str) -> bool {
    find(name).is_some()
}

/// Whether a module has a service of its own name.
pub fn declares_service(name: &str) -> bool {
    is_in_library(name) && device_of(name).is_some()
}
