//! Finds the library's definitions that derived code calls.

use crate::typed::*;
use rustc_hash::FxHashMap;

pub fn server(program: &Program) -> Option<ProcessId> {
    let mut processes = program.processes.iter();
    Some(
        processes
            .find(|(_, it)| it.name == "serveRemote" && program.devices.contains(&it.span.file))?
            .0,
    )
}

/// The definitions of the modules for codecs and relays, by name.
pub struct Library {
    functions: FxHashMap<String, FunctionId>,
    processes: FxHashMap<String, ProcessId>,
    pub codec: DeclarationId,
    pub decoded: DeclarationId,
}

impl Library {
    pub fn find(program: &Program) -> Library {
        let declared = |name: &str| {
            let mut all = program.declarations.iter();
            all.find(|(_, it)| it.name == name && program.devices.contains(&it.span.file))
                .expect("`Remote` includes the codecs")
                .0
        };
        let (codec, decoded) = (declared("Codec"), declared("Decoded"));
        let relay = program
            .processes
            .values()
            .find(|it| it.name == "whenOurs" && program.devices.contains(&it.span.file));
        let files = [
            program.declarations[codec].span.file,
            relay.expect("`Remote` includes the relays").span.file,
        ];
        let functions = program
            .functions
            .iter()
            .filter(|(_, it)| files.contains(&it.span.file));
        let processes = program
            .processes
            .iter()
            .filter(|(_, it)| files.contains(&it.span.file));
        Library {
            functions: functions.map(|(id, it)| (it.name.clone(), id)).collect(),
            processes: processes.map(|(id, it)| (it.name.clone(), id)).collect(),
            codec,
            decoded,
        }
    }

    /// A call of a function, with `item` for its type variable if it has one.
    pub fn call(
        &self,
        build: &mut Builder,
        name: &str,
        item: Option<Type>,
        arguments: Vec<Expr>,
    ) -> Expr {
        apply(
            build,
            Instance {
                id: self.functions[name],
                type_arguments: item.into_iter().collect(),
            },
            arguments,
        )
    }

    /// A process, with `message` for its one value type. Nothing depends on its channel types any more.
    pub fn process(
        &self,
        build: &mut Builder,
        name: &str,
        message: Option<Type>,
    ) -> Instance<ProcessId> {
        let id = self.processes[name];
        let any = message.unwrap_or_else(|| build.ty(TypeKind::TopBot));
        Instance {
            id,
            type_arguments: vec![any; build.program.processes[id].generics.len()],
        }
    }
}

pub fn result_of(program: &mut Program, callee: &Instance<FunctionId>) -> Type {
    let function = &program.functions[callee.id];
    let bindings: Vec<_> = function
        .generics
        .iter()
        .copied()
        .zip(callee.type_arguments.iter().copied())
        .collect();
    program.types.substitute(function.result, &bindings)
}

pub fn apply(build: &mut Builder, callee: Instance<FunctionId>, arguments: Vec<Expr>) -> Expr {
    let ty = result_of(build.program, &callee);
    build.expr(ExprKind::Call(callee, arguments), ty)
}
