//! Each method comes in two versions, since a caller may not see which method it calls. One borrows
//! the record, for callers that still need it. The other owns it, for reuse in place and for tail calls.

use crate::cps::*;

/// A larger method is not copied; its borrowing version takes a count and calls it.
const MAX_COPIED_METHOD: usize = 100;

pub fn add_borrowing_versions(program: &mut Program) {
    let mentions = Mentions::new(program);
    for id in mentions
        .reachable()
        .filter(|id| mentions.methods.contains(id))
    {
        let method = &program.functions[id];
        if method.is_process() {
            continue;
        }
        let mut version = method.clone();
        step(&mut version, |version| {
            if version.size() <= MAX_COPIED_METHOD {
                return fired("copy");
            }
            fired("wrapper");
            let params = version.params().to_vec();
            let call = Exit::Call(Callee::Direct(id), atoms(&params), None);
            version.conts.clear();
            version.entry = version.new_cont(params, call);
        });
        let version = program.functions.push(version);
        program.constants.borrowing.insert(id, version);
    }
}
