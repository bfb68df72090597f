//! Questions about the shape of a node, on which the style turns.

use super::gaps::Gap;
use crate::syntax::{Node, Rule};

/// Tokens of this length in all will hardly fit on an indented line, once they are spaced.
const LONG: usize = 70;

/// The children that are printed: no empty lists, and no comma at the end of one.
pub fn written(node: &Node) -> impl Iterator<Item = &Node> {
    let is_trailing = |at: usize| {
        node.children
            .get(at + 1)
            .is_none_or(|it| matches!(it.rule, Rule::RIGHT_PAREN | Rule::ARROW))
    };
    let is_written = move |&(at, child): &(usize, &Node)| match child.rule {
        Rule::COMMA => !is_trailing(at),
        _ => child.token.is_some() || !child.children.is_empty(),
    };
    node.children
        .iter()
        .enumerate()
        .filter(is_written)
        .map(|(_, child)| child)
}

pub fn gap_between(before: &Node, node: &Node) -> Gap {
    use Rule::*;
    match (before.rule, node.rule) {
        (MINUS, negation) => Gap::Space,
        (LEFT_PAREN | LEFT_SQUARE | DOT | MINUS | BACKSLASH | AT, _)
        | (_, RIGHT_PAREN | RIGHT_SQUARE | DOT | COMMA | AT)
        | (_, type_arguments | parameters | process_arguments | used)
        | (STORE | STORE_TYPE, _) => Gap::None,
        _ => Gap::Space,
    }
}

pub fn is_block(node: &Node) -> bool {
    node.children
        .first()
        .is_some_and(|first| first.rule == Rule::OPEN)
}

/// The block of a `let` that has one binding and nothing else, which stays on the line of the word.
pub fn is_lone_binding(block: &Node) -> bool {
    // In an expression, the arms of a `case` would then stand where the next binding does.
    let has_arms = |binding: &Node| block.rule == Rule::locals && ends_in_block(binding);
    is_block(block)
        && block.items().map(|it| it.rule).eq([Rule::binding])
        && !block.items().any(has_arms)
}

pub fn is_body(before: &Node, node: &Node) -> bool {
    matches!(before.rule, Rule::ARROW | Rule::EQUALS | Rule::ASSIGN)
        && matches!(node.rule, Rule::expression | Rule::block | Rule::on_block)
}

pub fn ends_in_block(mut node: &Node) -> bool {
    while let Some(last) = node.children.last() {
        node = last;
    }
    node.rule == Rule::CLOSE
}

/// The node without the wrappers that have nothing else in them.
pub fn core(mut node: &Node) -> &Node {
    while let [only] = &node.children[..] {
        node = only;
    }
    node
}

/// Its later lines go back to the column of its first, which must therefore start a line.
pub fn needs_own_line(node: &Node) -> bool {
    let node = core(node);
    match node.rule {
        Rule::let_expression => true,
        Rule::watch => needs_own_line(node.last()),
        Rule::if_expression | Rule::if_command | Rule::on_if => is_chain(&node.children),
        _ => false,
    }
}

/// Whether the parts of an `if` hold an `else if`.
pub fn is_chain(parts: &[Node]) -> bool {
    parts.get(2).is_some_and(|it| it.rule == parts[0].rule)
}

/// It opens a block or has a shape of its own, so it can start on the line of the `->` before it.
pub fn hugs(node: &Node) -> bool {
    let node = core(node);
    if let Some(inside) = unbracketed(node) {
        return hugs(inside);
    }
    match node.rule {
        Rule::if_expression | Rule::if_command | Rule::on_if => !needs_own_line(node),
        Rule::lambda | Rule::watch => hugs(node.last()),
        Rule::if_command_arm | Rule::on_if_arm => true,
        Rule::list | Rule::record | Rule::tuple => room_left(node, LONG).is_none(),
        _ => node.children.last().is_some_and(is_block),
    }
}

pub fn is_arguments(before: &Node, node: &Node) -> bool {
    matches!(
        before.rule,
        Rule::upper_path | Rule::path | Rule::operator_name | Rule::tuple
    ) && matches!(node.rule, Rule::tuple | Rule::tuple_pattern)
}

/// The one thing between round brackets that merely group it.
pub fn unbracketed(node: &Node) -> Option<&Node> {
    let is_round = matches!(
        node.rule,
        Rule::tuple | Rule::tuple_pattern | Rule::tuple_type
    );
    let mut inside = is_round.then(|| node.children[1].items())?;
    inside.next().filter(|_| inside.next().is_none())
}

/// Counts the tokens alone, so that the answer does not depend on how the file was laid out.
fn room_left(node: &Node, room: usize) -> Option<usize> {
    match node.rule {
        Rule::OPEN | Rule::CLOSE | Rule::SEMICOLON => Some(room),
        _ if node.token.is_some() => room.checked_sub(node.span.range().len()),
        _ => written(node).try_fold(room, |room, child| room_left(child, room)),
    }
}
