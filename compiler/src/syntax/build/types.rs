//! Types and their definitions.

use super::{Builder, tuple_or_bracketed};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::ast::*;
use crate::syntax::grammar::{Node, Rule};
use crate::syntax::mistake::type_definition_shape;

impl Builder<'_> {
    pub(super) fn type_definition(&mut self, node: &Node) -> TypeDefinition {
        let sort = match node.children[0].rule {
            Rule::DATA => TypeSort::Data,
            Rule::CODATA => TypeSort::Codata,
            Rule::PROTOCOL => TypeSort::Protocol,
            _ => TypeSort::Coprotocol,
        };
        let clauses = node
            .all(Rule::clause)
            .map(|it| self.clause(it, sort))
            .collect();
        TypeDefinition { sort, clauses }
    }

    pub(super) fn alias(&mut self, node: &Node) -> Alias {
        let head = node.get(Rule::clause_side);
        Alias {
            name: self.name(&head.children[0]),
            parameters: self.parameters(head),
            ty: self.ty(node.last()),
        }
    }

    fn parameters(&self, side: &Node) -> Option<Arguments<Name>> {
        let mut lists = side.find(Rule::parameters)?.all(Rule::upper_names);
        Some(Arguments {
            values: self.names(lists.next()?),
            channels: lists.next().map(|it| self.names(it)),
        })
    }

    fn clause(&mut self, node: &Node, sort: TypeSort) -> Clause {
        let (left, right) = (&node.children[0], &node.children[2]);
        let (name, state) = match sort {
            TypeSort::Data | TypeSort::Protocol => (left, right),
            TypeSort::Codata | TypeSort::Coprotocol => (right, left),
        };
        self.arrow(&node.children[1], sort);
        let (parameters, of_state) = (self.parameters(name), self.parameters(state));
        if of_state.is_some_and(|it| it.values.len() + it.channels.map_or(0, |it| it.len()) > 0) {
            self.malformed(
                state,
                "the state variable belongs here, and takes no parameters",
                sort,
            );
        }
        Clause {
            name: self.name(&name.children[0]),
            parameters,
            state: self.name(&state.children[0]),
            members: self.each(node.last(), |this, line| this.members(line, sort)),
            span: node.span,
        }
    }

    fn members(&mut self, node: &Node, sort: TypeSort) -> Members {
        let from = self.each(node.get(Rule::types), Self::ty);
        self.arrow(&node.children[3], sort);
        if is_channel_type(sort) && from.len() != 1 {
            self.malformed(
                node,
                "a handle has exactly one type on each side of `=>`",
                sort,
            );
        }
        Members {
            names: self.names(&node.children[0]),
            from,
            to: self.ty(node.last()),
            span: node.span,
        }
    }

    fn arrow(&mut self, arrow: &Node, sort: TypeSort) {
        match (arrow.rule, is_channel_type(sort)) {
            (Rule::ARROW, true) => self.malformed(arrow, "expected `=>`, but found `->`", sort),
            (Rule::FAT_ARROW, false) => {
                self.malformed(arrow, "expected `->`, but found `=>`", sort)
            }
            _ => {}
        }
    }

    fn malformed(&mut self, node: &Node, message: &str, sort: TypeSort) {
        let fault = Diagnostic::error(Code::Syntax, message).label(node.span, "");
        self.faults.push(fault.help(type_definition_shape(sort)));
    }

    pub(super) fn function_type(&mut self, node: &Node) -> FunctionType {
        let parameters = self.each(&node.children[0], Self::ty);
        FunctionType {
            parameters,
            result: self.ty(node.last()),
            span: node.span,
        }
    }

    pub(super) fn process_type(&mut self, node: &Node) -> ProcessType {
        let [values, inputs, outputs] = [0, 2, 4].map(|at| self.each(&node.children[at], Self::ty));
        ProcessType {
            values,
            inputs,
            outputs,
            span: node.span,
        }
    }

    fn ty(&mut self, node: &Node) -> Type {
        self.joined(&node.children)
    }

    /// Simple types with `(+)` or `(*)` between them.
    fn joined(&mut self, nodes: &[Node]) -> Type {
        let find = |rule| nodes.iter().position(|node| node.rule == rule);
        let Some(at) = find(Rule::PAR).or_else(|| find(Rule::TENSOR)) else {
            return self.simple_type(&nodes[0]);
        };
        let (left, sign, right) = (&nodes[..at], &nodes[at], &nodes[at + 1..]);
        if let Some(second) = right.iter().find(|node| node.rule == sign.rule) {
            let sign = &self.text[sign.span.range()];
            self.faults.push(
                Diagnostic::error(Code::Syntax, format!("a chain of `{sign}` needs brackets"))
                    .label(second.span, "")
                    .help(format!(
                        "Write `A {sign} (B {sign} C)` or `(A {sign} B) {sign} C`: they differ."
                    )),
            );
            return self.simple_type(&nodes[0]);
        }
        let parts = Box::new([self.joined(left), self.joined(right)]);
        let span = parts[0].span.to(parts[1].span);
        let join = if sign.rule == Rule::PAR {
            TypeKind::Par
        } else {
            TypeKind::Tensor
        };
        Type {
            kind: join(parts),
            span,
        }
    }

    fn simple_type(&mut self, node: &Node) -> Type {
        let kind = match node.rule {
            Rule::named_type => {
                let arguments = node.find(Rule::type_arguments).map(|arguments| {
                    let mut lists = arguments.all(Rule::types).map(|it| self.each(it, Self::ty));
                    Arguments {
                        values: lists.next().unwrap_or_default(),
                        channels: lists.next(),
                    }
                });
                TypeKind::Named(self.path(&node.children[0]), arguments)
            }
            Rule::tuple_type => {
                let parts = self.each(&node.children[1], Self::ty);
                tuple_or_bracketed(parts, TypeKind::Tuple, TypeKind::Bracketed)
            }
            Rule::list_type => TypeKind::List(Box::new(self.ty(&node.children[1]))),
            _ => TypeKind::Store(self.process_type(node.get(Rule::process_type))),
        };
        Type {
            kind,
            span: node.span,
        }
    }
}

fn is_channel_type(sort: TypeSort) -> bool {
    matches!(sort, TypeSort::Protocol | TypeSort::Coprotocol)
}
