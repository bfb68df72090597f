//! Sinks, which collect the text of a value while the compiler's code walks over it.

use crate::abi::Activity;
use crate::heap::{Slice, Text, Value};
use crate::schedule::Worker;
use std::ffi::c_void;
use std::fmt::Write;
use std::ptr::NonNull;

/// Generated code holds it by its address, as an Int.
struct Sink {
    text: String,
    /// In bytes. Text that passes it is cut short.
    limit: usize,
    /// The one that was being written when this was begun.
    outer: *mut c_void,
}

impl Sink {
    fn is_full(&self) -> bool {
        self.text.len() > self.limit
    }

    fn escaped(&mut self, char: char, quote: char) {
        match char {
            '\t' => self.text += "\\t",
            '\n' => self.text += "\\n",
            '\r' => self.text += "\\r",
            '\x0c' => self.text += "\\f",
            _ if char == quote || char == '\\' => self.text.extend(['\\', char]),
            _ if char.is_control() => drop(write!(self.text, "{}", char.escape_unicode())),
            _ => self.text.push(char),
        }
    }

    fn quoted(&mut self, chars: impl Iterator<Item = char>, quote: char) {
        self.text.push(quote);
        for char in chars {
            if self.is_full() {
                return;
            }
            self.escaped(char, quote);
        }
        self.text.push(quote);
    }
}

fn pour(sink: &mut Sink, action: impl FnOnce(&mut Sink)) -> i64 {
    action(sink);
    (!sink.is_full()).into()
}

fn set_showing(worker: &Worker, showing: *mut c_void) {
    worker
        .context
        .activity
        .update(|it| Activity { showing, ..it });
}

/// Frees the sinks of a process that has been stopped.
pub fn abandon(worker: &Worker) {
    while let Some(sink) = NonNull::new(worker.context.activity.get().showing) {
        // SAFETY: it has been begun and not ended, and the code that held it has returned.
        set_showing(
            worker,
            unsafe { Box::<Sink>::from_raw(sink.cast().as_ptr()) }.outer,
        );
    }
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_begin(worker: &Worker, limit: usize) -> *mut Sink {
    let (text, outer) = (String::new(), worker.context.activity.get().showing);
    let sink = Box::into_raw(Box::new(Sink { text, limit, outer }));
    set_showing(worker, sink.cast());
    sink
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_text(_: &Worker, sink: &mut Sink, text: Value) -> i64 {
    pour(sink, |sink| sink.text.extend(text.chars()))
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_char(_: &Worker, sink: &mut Sink, code: i64) -> i64 {
    let char = super::characters::scalar(code).unwrap_or_default();
    pour(sink, |sink| sink.quoted([char].into_iter(), '\''))
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_string(worker: &'static Worker, sink: &mut Sink, text: Value) -> i64 {
    pour(sink, |sink| sink.quoted(worker.chars(text), '"'))
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_packed_text(worker: &'static Worker, sink: &mut Sink, text: Text) -> i64 {
    let chars = text.as_str().chars().inspect(|_| worker.breathe());
    pour(sink, |sink| sink.quoted(chars, '"'))
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_bytes(worker: &'static Worker, sink: &mut Sink, bytes: Slice) -> i64 {
    pour(sink, |sink| {
        sink.text += "Bytes.fromList([";
        for (index, &byte) in bytes.bytes().iter().enumerate() {
            if sink.is_full() {
                return;
            }
            worker.breathe();
            sink.text += if index == 0 { "" } else { ", " };
            sink.text += itoa::Buffer::new().format(byte);
        }
        sink.text += "])";
    })
}

#[unsafe(no_mangle)]
extern "C" fn campl_show_end(worker: &'static Worker, mut sink: Box<Sink>) -> Value {
    set_showing(worker, sink.outer);
    if sink.is_full() {
        sink.text
            .truncate(sink.text.floor_char_boundary(sink.limit));
        sink.text.push('…');
    }
    worker.string(&sink.text)
}
