//! Editors leave brackets, spaces or accented letters unescaped in a URI, and know a document only
//! by their own spelling of it. So such a URI is mended on its way in, and restored on its way out.

use super::places;
use rustc_hash::FxHashMap;
use serde_json::Value;

/// The editor's spelling of each URI that had to be mended.
#[derive(Default)]
pub struct Spellings(FxHashMap<String, String>);

impl Spellings {
    pub fn mend(&mut self, message: &mut Value) {
        each_uri(message, &mut |uri| {
            let mended = places::well_formed(uri);
            if mended == *uri {
                self.0.remove(uri);
            } else {
                self.0
                    .insert(mended.clone(), std::mem::replace(uri, mended));
            }
        });
    }

    pub fn restore(&self, message: &mut Value) {
        each_uri(message, &mut |uri| {
            if let Some(original) = self.0.get(uri) {
                uri.clone_from(original);
            }
        });
    }
}

fn each_uri(value: &mut Value, visit: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_uri(item, visit)),
        Value::Object(members) => {
            for (key, member) in members {
                match (key.as_str(), member) {
                    ("uri", Value::String(uri)) => visit(uri),
                    // The edits of a code action, by document.
                    ("changes", Value::Object(changes)) => {
                        for (mut uri, edits) in std::mem::take(changes) {
                            visit(&mut uri);
                            changes.insert(uri, edits);
                        }
                    }
                    (_, member) => each_uri(member, visit),
                }
            }
        }
        _ => {}
    }
}
