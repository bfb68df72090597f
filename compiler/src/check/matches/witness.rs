//! Writes a value that a match does not cover, as a pattern that would cover it.

use super::coverage::{Head, Witness};
use crate::check::Checker;
use crate::typed::TypeTable;

/// A longer example would not be read.
const MAX_LENGTH: usize = 200;

impl Checker<'_> {
    pub(super) fn show_values(&self, values: &[Witness]) -> String {
        let mut text = String::new();
        self.write_all(values, &mut text);
        if text.len() > MAX_LENGTH {
            text.truncate(text.floor_char_boundary(MAX_LENGTH));
            text.push('…');
        }
        text
    }

    fn write_all<'w>(&self, values: impl IntoIterator<Item = &'w Witness>, text: &mut String) {
        for (position, value) in values.into_iter().enumerate() {
            *text += if position > 0 { ", " } else { "" };
            self.write(value, text);
        }
    }

    fn write_between<'w>(
        &self,
        [open, close]: [char; 2],
        values: impl IntoIterator<Item = &'w Witness>,
        text: &mut String,
    ) {
        text.push(open);
        self.write_all(values, text);
        text.push(close);
    }

    pub(super) fn write(&self, value: &Witness, text: &mut String) {
        let Some((head, parts)) = &value.0 else {
            return text.push('_');
        };
        match *head {
            Head::Int(int) => *text += &int.to_string(),
            Head::Char(char) => *text += &format!("{char:?}"),
            Head::Bool(bool) => *text += if bool { "True" } else { "False" },
            Head::Packed(_) => *text += "\"…\"",
            Head::Nil | Head::Cons => self.write_list(value, text),
            Head::Tuple(_) => self.write_between(['(', ')'], parts, text),
            Head::Constructor(member) => {
                *text += &self.member(member).name;
                if !parts.is_empty() {
                    self.write_between(['(', ')'], parts, text);
                }
            }
            Head::Record(id) => {
                let fields = self
                    .declaration(id)
                    .members
                    .iter()
                    .zip(parts)
                    .filter(|(_, part)| part.0.is_some());
                let fields: Vec<_> = fields
                    .map(|(field, part)| {
                        format!(
                            "{} := {}",
                            field.name,
                            self.show_values(std::slice::from_ref(part))
                        )
                    })
                    .collect();
                *text += &if fields.is_empty() {
                    "_".to_owned()
                } else {
                    format!("({})", fields.join(", "))
                };
            }
        }
    }

    fn write_list(&self, mut list: &Witness, text: &mut String) {
        let mut items = Vec::new();
        while let Some((Head::Cons, parts)) = &list.0 {
            items.push(&parts[0]);
            list = &parts[1];
        }
        if list.0.is_some() {
            return self.write_between(['[', ']'], items, text);
        }
        for item in items {
            match item.0 {
                Some((Head::Cons, _)) => self.write_between(['(', ')'], [item], text),
                _ => self.write(item, text),
            }
            text.push(':');
        }
        text.push('_');
    }
}
