//! The library's definitions that end for a deeper reason than the check can see.

use super::World;
use crate::source::Sources;
use crate::typed::Definition;

const REASONS: &str = include_str!("../../library/reasons.txt");

pub fn excuses(world: &World, definition: Definition, sources: &Sources) -> bool {
    let (name, span) = definition.name(world.program);
    let module = sources[span.file]
        .path
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy();
    let is_outside = |protocol: &str| {
        world
            .outside
            .iter()
            .any(|&it| world.program.declarations[it].name == protocol)
    };
    let is_listed = |line: &str| {
        let (list, condition) = line.split_once(" unless the program serves ").unzip();
        let mut words = list.unwrap_or(line).split([' ', ',']);
        words.next() == Some(&module)
            && words.any(|it| it == name)
            && condition.is_none_or(is_outside)
    };
    world.program.library.contains(&span.file) && REASONS.lines().any(is_listed)
}
