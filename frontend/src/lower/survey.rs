//! What earlier passes found out. All but `sites` only ever moves one way.

use super::code::{Resource, Touches};
use super::memory::Site;
use crate::refusal::Refusal;
use crate::typed::{FunctionId, NodeId};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Default, PartialEq)]
pub struct Survey {
    /// The nodes that cannot be lowered.
    pub obstacles: BTreeMap<NodeId, Refusal>,

    /// Variables whose address is taken.
    pub in_memory: BTreeSet<NodeId>,
    /// For a parameter or a compound literal: whether it is assigned.
    pub assigned: BTreeMap<NodeId, bool>,
    /// Variables that their own initialiser reads.
    pub read_early: BTreeSet<NodeId>,
    /// Objects whose declaration a `goto` passes backwards, without leaving their block.
    pub redeclared: BTreeSet<NodeId>,
    /// The same for variables that are not objects.
    pub passed_backwards: BTreeSet<NodeId>,

    /// For an operand that may be skipped: whether it needs neither checks nor effects.
    pub pure: BTreeMap<NodeId, bool>,
    /// For an expression, the operands whose order matters, and whether each is only watched.
    pub unordered: BTreeMap<NodeId, BTreeMap<usize, bool>>,
    /// For an expression and one of its operands: what can keep the operand from giving a value.
    pub hazards: BTreeSet<(NodeId, usize, Resource)>,
    /// The operands that may overflow after a write that a sibling can see.
    pub must_not_overflow: BTreeSet<(NodeId, usize)>,

    /// The functions that call themselves, and what such a call may touch.
    pub recursive: BTreeMap<FunctionId, Touches>,
    /// The functions that may return something other than 0 and 1.
    pub wide_results: BTreeSet<FunctionId>,
    /// The functions whose address is taken.
    pub targets: BTreeSet<FunctionId>,

    /// The layouts of all objects.
    pub layouts: BTreeSet<usize>,
    /// The layouts of the structs whose size is added to something, or that end in an array of one element.
    pub headers: BTreeSet<usize>,
    pub sites: Vec<Site>,
    /// The alignments of all objects, if addresses are used.
    pub alignments: BTreeSet<i128>,
    /// The harness converts a pointer to one of another type, or uses a member that has no cells of its own.
    pub reinterprets: bool,
    /// It converts a pointer to what may hold pointers into a pointer to integers.
    pub reads_addresses: bool,
    /// Some access goes byte by byte, or to a flexible array member that starts in padding, so that padding can be seen.
    pub bytewise: bool,
    /// A pointer may be stored where the layout has none.
    pub overlays_pointers: bool,
    /// An integer is converted to a pointer.
    pub resolves_addresses: bool,
    /// A byte other than 0 and 1 may be stored in a `_Bool`.
    pub spoils_booleans: bool,
}

impl Survey {
    /// Whether a run may look at bytes that belong to no member.
    pub fn sees_padding(&self) -> bool {
        self.bytewise || self.reinterprets
    }
}
