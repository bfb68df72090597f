//! Writes generated programs as CaMPL text.

mod command;
mod expression;

use super::tree::{
    BUILT_IN_NAMES, Declaration, Definition, Function, Name, Process, Program, Protocol, Session,
    Side, Type,
};

/// One file that runs the programs side by side, and prints their results in order.
pub fn file(programs: &[&Program], braces: bool) -> String {
    let mut text = include_str!("../library.campl").to_owned();
    let (mut mains, mut results, mut reports) = (String::new(), String::new(), String::new());
    for (slot, program) in programs.iter().enumerate() {
        let printer = Printer {
            slot,
            braces,
            sugar: slot % 2 == 0,
        };
        for definition in &program.definitions {
            text += &format!("\n{}\n", printer.definition(definition));
        }
        let main = printer.global("p", program.main);
        mains += &format!("\n        {main}(| => r{slot})");
        results += &format!("r{slot}, ");
        for command in [
            format!("get result on r{slot}"),
            format!("close r{slot}"),
            "hput IntConsolePut on console".into(),
            "put result on console".into(),
        ] {
            reports += &format!("\n            {command}");
        }
    }
    text + &format!(
        "
proc run :: | IntConsole => =
    | console => -> plug{mains}
        {results}console => -> do{reports}
            hput IntConsoleClose on console
            halt console
"
    )
}

struct Printer {
    /// The program's place in its file, which keeps its names apart from the others'.
    slot: usize,
    /// Blocks are explicit, rather than laid out.
    braces: bool,
    /// What has a shorter form, such as a lambda or an alias, is written in that.
    sugar: bool,
}

fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// `inputs => outputs`.
fn by_side(items: impl Iterator<Item = (String, Side)>) -> String {
    let (inputs, outputs): (Vec<_>, Vec<_>) = items.partition(|(_, side)| *side == Side::Input);
    let [inputs, outputs] = [inputs, outputs].map(|items| commas(items.into_iter().map(|i| i.0)));
    format!("{inputs} => {outputs}").trim().to_owned()
}

impl Printer {
    fn global(&self, prefix: &str, name: Name) -> String {
        match BUILT_IN_NAMES.get(name.0) {
            Some(word) if prefix == "K" && !self.sugar => format!("Prelude.{word}"),
            Some(word) => word.to_string(),
            None => format!("{prefix}{}_{}", name.0, self.slot),
        }
    }

    /// What follows a word that opens a block.
    fn items(&self, items: impl IntoIterator<Item = String>) -> String {
        let items: Vec<_> = items.into_iter().collect();
        if self.braces {
            format!(" {{ {} }}", items.join(";\n"))
        } else {
            format!("\n{}", items.join("\n")).replace('\n', "\n  ")
        }
    }

    fn definition(&self, definition: &Definition) -> String {
        match definition {
            Definition::Type(declaration) => self.declaration(declaration),
            Definition::Protocol(protocol) => self.protocol(protocol),
            Definition::Functions(group) => match &group[..] {
                [only] => self.function(only),
                _ => format!("defn{}", self.items(group.iter().map(|f| self.function(f)))),
            },
            Definition::Process(process) => self.process(process),
        }
    }

    fn declaration(&self, Declaration { itself, members }: &Declaration) -> String {
        let part = |ty: &Type| {
            if ty == itself {
                "S".into()
            } else {
                self.ty(ty)
            }
        };
        let is_data = matches!(itself, Type::Data(..));
        let lines = members.iter().map(|(name, arguments, result)| {
            let arguments = arguments.iter().chain((!is_data).then_some(itself));
            let (name, arguments) = (self.global("K", *name), commas(arguments.map(part)));
            format!("{name} :: {arguments} -> {}", part(result))
        });
        if is_data {
            format!("data {} -> S ={}", self.ty(itself), self.items(lines))
        } else {
            format!("codata S -> {} ={}", self.ty(itself), self.items(lines))
        }
    }

    fn protocol(&self, protocol: &Protocol) -> String {
        let name = self.global("P", protocol.name);
        let lines = protocol.handles.iter().map(|handle| {
            let session = self.session(&handle.session).replace(&name, "S");
            let handle = self.global("H", handle.name);
            match protocol.chooser {
                Side::Output => format!("{handle} :: {session} => S"),
                Side::Input => format!("{handle} :: S => {session}"),
            }
        });
        match protocol.chooser {
            Side::Output => format!("protocol {name} => S ={}", self.items(lines)),
            Side::Input => format!("coprotocol S => {name} ={}", self.items(lines)),
        }
    }

    fn function(&self, function: &Function) -> String {
        let signature = function.signature.as_ref();
        let signature = signature.map_or(String::new(), |(parameters, result)| {
            format!(" :: {} -> {}", self.types(parameters), self.ty(result))
        });
        let phrases = self.items(function.phrases.iter().map(|phrase| self.phrase(phrase)));
        let name = self.global("f", function.name);
        format!("fun {name}{signature} ={phrases}")
    }

    fn process(&self, process: &Process) -> String {
        let mut head = format!("proc {}", self.global("p", process.name));
        if process.has_signature {
            let types = commas(process.parameters.iter().map(|(_, ty)| self.ty(ty)));
            let sessions = process.sessions.iter().map(|session| self.session(session));
            let sides = process.body.channels.iter().map(|&(_, side)| side);
            head += &format!(" :: {types} | {}", by_side(sessions.zip(sides)));
        }
        let parameters = process.parameters.iter();
        let parameters = commas(parameters.map(|&(name, _)| expression::variable(name)));
        let phrase = format!("{parameters} | {}", self.body(&process.body));
        format!("{head} ={}", self.items([phrase.trim().to_owned()]))
    }

    fn types(&self, types: &[Type]) -> String {
        commas(types.iter().map(|ty| self.ty(ty)))
    }

    fn ty(&self, ty: &Type) -> String {
        match ty {
            Type::Int => "Int".into(),
            Type::Double => "Double".into(),
            Type::Char => "Char".into(),
            Type::Bool => "Bool".into(),
            Type::Tuple(items) => format!("({})", self.types(items)),
            Type::List(item) if self.sugar => format!("List({})", self.ty(item)),
            Type::List(item) => format!("[{}]", self.ty(item)),
            Type::Array(item) => format!("Array({})", self.ty(item)),
            Type::Text => "Text".into(),
            Type::Bytes => "Bytes".into(),
            Type::Data(name, arguments) | Type::Codata(name, arguments) => {
                format!("{}({})", self.global("T", *name), self.types(arguments))
            }
            Type::Store(parts) => {
                let (argument, session, side) = &**parts;
                let channel = by_side([(self.session(session), *side)].into_iter());
                format!("Store({} | {channel})", self.ty(argument))
            }
            Type::Variable(generic) => format!("A{}", generic.name.0),
        }
    }

    fn session(&self, session: &Session) -> String {
        match session {
            Session::TopBot => "TopBot".into(),
            Session::Message(sender, ty, next) => {
                let word = match sender {
                    Side::Output if self.sugar => "Send",
                    Side::Output => "Put",
                    Side::Input => "Get",
                };
                format!("{word}({} | {})", self.ty(ty), self.session(next))
            }
            Session::Pair {
                forker,
                main,
                aside,
                swapped,
            } => {
                let sign = if *forker == Side::Output { '*' } else { '+' };
                let parts = if *swapped {
                    [aside, main]
                } else {
                    [main, aside]
                };
                let [left, right] = parts.map(|part| self.session(part));
                format!("({left} ({sign}) {right})")
            }
            Session::Neg(inner) => format!("Neg({})", self.session(inner)),
            Session::Protocol(name) => self.global("P", *name),
            Session::Pool(members) => format!("Pool(| {})", self.global("P", *members)),
        }
    }
}
