//! The groups of workloads. Each has its own rivals, and its own geometric mean.

use std::fmt;

use crate::contender::Contender;

#[derive(Clone, Copy, PartialEq)]
pub enum Group {
    OrdinarySequential,
    OrdinaryConcurrent,
    Packed,
    MessagePassing,
    Kernels,
    ManyClients,
}

impl Group {
    pub const ALL: [Self; 6] = [
        Self::OrdinarySequential,
        Self::OrdinaryConcurrent,
        Self::Packed,
        Self::MessagePassing,
        Self::ManyClients,
        Self::Kernels,
    ];

    /// The group of a workload in this folder under `workloads/`.
    pub fn of(folder: &str, is_concurrent: bool) -> Option<Self> {
        match (folder, is_concurrent) {
            ("ordinary", false) => Some(Self::OrdinarySequential),
            ("ordinary", true) => Some(Self::OrdinaryConcurrent),
            ("packed", _) => Some(Self::Packed),
            ("examples", _) => Some(Self::ManyClients),
            ("", true) => Some(Self::MessagePassing),
            ("", false) => Some(Self::Kernels),
            _ => None,
        }
    }

    pub fn rivals(self) -> &'static [Contender] {
        match self {
            Self::OrdinarySequential | Self::Kernels => &[Contender::Ocaml],
            Self::OrdinaryConcurrent | Self::Packed | Self::ManyClients => &[Contender::Go],
            Self::MessagePassing => &[Contender::Go, Contender::Tokio, Contender::Erlang],
        }
    }

    pub fn is_concurrent(self) -> bool {
        matches!(
            self,
            Self::OrdinaryConcurrent | Self::MessagePassing | Self::ManyClients
        )
    }
}

impl fmt::Display for Group {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Self::OrdinarySequential => "Ordinary sequential programs",
            Self::OrdinaryConcurrent => "Ordinary concurrent programs",
            Self::Packed => "Arrays, text and hash maps",
            Self::MessagePassing => "Pure message passing",
            Self::ManyClients => "One server, many clients",
            Self::Kernels => "Small sequential kernels",
        })
    }
}
