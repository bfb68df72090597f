//! Finds the library definitions that can end in a run-time error of their own.

use crate::source::FileId;
use crate::typed::*;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Risk {
    None,
    /// It uses `==`, which fails if a type variable stands for a record or a stored process.
    ByType,
    Always,
}

pub struct Risks {
    library: FxHashMap<Definition, Summary>,
    /// The risk of `==` on each type that has been asked about.
    of_equality: FxHashMap<Type, Risk>,
}

struct Summary {
    risk: Risk,
    uses: Vec<Definition>,
}

impl Risks {
    /// `services` is the file that declares the services' types.
    pub fn find(program: &mut Program, library: Vec<Definition>, services: FileId) -> Self {
        let mut risks = Risks {
            library: FxHashMap::default(),
            of_equality: FxHashMap::default(),
        };
        let mut users = FxHashMap::<Definition, Vec<(Definition, Vec<Type>)>>::default();
        let mut raised = Vec::new();
        for definition in library {
            let mut uses = Vec::new();
            definition.visit_mut(program, |program, part| {
                raised.push((definition, risks.of_part(program, &part, services)));
                if let Some((used, types, _)) = part.used() {
                    uses.push(used);
                    let users = users.entry(used).or_default();
                    users.push((definition, types.to_vec()));
                }
            });
            if wraps_records(program, definition) {
                raised.push((definition, Risk::Always));
            }
            let risk = Risk::None;
            risks.library.insert(definition, Summary { risk, uses });
        }
        while let Some((used, risk)) = raised.pop() {
            let Some(summary) = risks.library.get_mut(&used).filter(|it| it.risk < risk) else {
                continue;
            };
            summary.risk = risk;
            for (user, types) in users.get(&used).into_iter().flatten() {
                raised.push((*user, risks.of_use(program, used, types)));
            }
        }
        risks
    }

    pub fn is_library(&self, definition: Definition) -> bool {
        self.library.contains_key(&definition)
    }

    pub fn used_by(&self, definition: Definition) -> impl Iterator<Item = Definition> {
        self.library[&definition].uses.iter().copied()
    }

    /// False for a definition of the program's own.
    pub fn can_fail(&mut self, program: &Program, used: Definition, types: &[Type]) -> bool {
        self.of_use(program, used, types) != Risk::None
    }

    fn of_use(&mut self, program: &Program, used: Definition, types: &[Type]) -> Risk {
        let risk = self.library.get(&used).map_or(Risk::None, |it| it.risk);
        if risk != Risk::ByType {
            return risk;
        }
        // A nested definition also sees the type variables around it.
        let around = used.is_nested(program).then_some(Risk::ByType);
        let given = types.iter().map(|&ty| self.of_equality(program, ty));
        given.chain(around).max().unwrap_or(Risk::None)
    }

    fn of_part(&mut self, program: &Program, part: &Part, services: FileId) -> Risk {
        let can_fail = match part {
            Part::Expr(expr) => match &expr.kind {
                ExprKind::Primitive(primitive, _) => primitive.signature().can_fail,
                ExprKind::Binary(Operator::Equal | Operator::NotEqual, _, operands) => {
                    return self.of_equality(program, operands[0].ty);
                }
                ExprKind::Binary(
                    Operator::Divide | Operator::Remainder | Operator::Power,
                    _,
                    operands,
                ) => {
                    program.types[expr.ty] == TypeKind::Int
                        && !matches!(operands[1].kind, ExprKind::Literal(Literal::Int(1..)))
                }
                _ => false,
            },
            // A service places its errors at the `hput`.
            Part::Block(block) => block.steps.iter().any(|step| {
                matches!(step.kind, StepKind::PutHandle(_, handle)
                    if program.declarations[handle.declaration].span.file == services)
            }),
        };
        if can_fail { Risk::Always } else { Risk::None }
    }

    fn of_equality(&mut self, program: &Program, ty: Type) -> Risk {
        *self.of_equality.entry(ty).or_insert_with(|| {
            // The variables in a declaration's fields stand for its arguments, which are seen anyway.
            let (mut pending, mut seen) = (vec![(ty, Risk::ByType)], FxHashSet::default());
            let mut risk = Risk::None;
            while let Some((ty, of_variables)) = pending.pop() {
                if !seen.insert((ty, of_variables == Risk::None)) {
                    continue;
                }
                let kind = &program.types[ty];
                match *kind {
                    TypeKind::Variable(_) => risk = risk.max(of_variables),
                    TypeKind::Store(_) => return Risk::Always,
                    TypeKind::Declared(id, _) => {
                        let declaration = &program.declarations[id];
                        if declaration.kind == DeclarationKind::Codata {
                            return Risk::Always;
                        }
                        let fields = declaration.members.iter().flat_map(|it| &it.arguments);
                        pending.extend(fields.map(|&field| (field, Risk::None)));
                    }
                    _ => {}
                }
                pending.extend(kind.parts().into_iter().map(|part| (part, of_variables)));
            }
            risk
        })
    }
}

/// Such a function can be nested until asking the result runs out of stack.
fn wraps_records(program: &Program, definition: Definition) -> bool {
    let Definition::Function(id) = definition else {
        return false;
    };
    let record = |ty| match program.types[ty] {
        TypeKind::Declared(id, _) if program.declarations[id].kind == DeclarationKind::Codata => {
            Some(id)
        }
        _ => None,
    };
    let Function {
        parameters, result, ..
    } = &program.functions[id];
    record(*result).is_some_and(|id| parameters.iter().any(|&ty| record(ty) == Some(id)))
}
