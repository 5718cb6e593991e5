//! The derivations under construction, and their assembly into a plan.
//!
//! A loop's facts are settled after its lap has been explored, so a herd here lists only its own facts. It inherits
//! those of the paths that lead to it when the plan is assembled.

use crate::proof::{Derivation, End, Move, Plan};
use crate::symbolic::State;
use goatherd_format::{Herd, HerdId, Substitution, TermId, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StationId(usize);

/// A herd with the primary alone: a loop head, or a place where paths join.
#[derive(Debug)]
pub struct Station {
    pub state: State,
    pub facts: Vec<TermId>,
    pub body: NodeId,
    /// How many paths come in from outside.
    pub entries: usize,
}

#[derive(Debug)]
pub enum Tip {
    /// Also what a path is until it is closed: no side condition makes a plan unsound, only unprovable.
    Absurd,
    Stop,
    Split {
        condition: TermId,
        negation: TermId,
        then: NodeId,
        otherwise: NodeId,
    },
    Enter(StationId, Substitution),
    Repeat(StationId, Substitution),
}

#[derive(Debug, Default)]
pub struct Tree {
    nodes: Vec<(Vec<Move>, Tip)>,
    stations: Vec<Station>,
}

#[derive(Default)]
struct Assembly {
    herds: Vec<Option<(Herd, Derivation)>>,
    ids: FxHashMap<StationId, HerdId>,
    /// For each station, the facts common to the paths that have come in so far, and their number.
    inherited: FxHashMap<StationId, (Vec<TermId>, usize)>,
    ready: Vec<StationId>,
}

impl Tree {
    pub fn node(&mut self) -> NodeId {
        self.nodes.push((Vec::new(), Tip::Absurd));
        NodeId(self.nodes.len() - 1)
    }

    pub fn close(&mut self, node: NodeId, moves: Vec<Move>, tip: Tip) {
        self.nodes[node.0] = (moves, tip);
    }

    pub fn station(&mut self, station: Station) -> StationId {
        self.stations.push(station);
        StationId(self.stations.len() - 1)
    }

    pub fn into_plan(mut self, root: NodeId, terms: &mut Terms) -> Plan {
        let mut assembly = Assembly::default();
        let coverage = self.derivation(root, Vec::new(), &mut assembly);
        // One station can follow another without a step, so ranks fall in the order of assembly.
        let mut rank = self.stations.len() as i128;
        while let Some(id) = assembly.ready.pop() {
            let station = &self.stations[id.0];
            let mut facts = assembly.inherited.remove(&id).unwrap_or_default().0;
            let known: FxHashSet<TermId> = facts.iter().copied().collect();
            facts.extend(station.facts.iter().filter(|fact| !known.contains(fact)));
            let herd =
                Herd { traces: vec![station.state.to_trace()], facts: facts.clone(), rank: terms.constant(rank) };
            rank -= 1;
            let derivation = self.derivation(station.body, facts, &mut assembly);
            assembly.herds[assembly.ids[&id].0 as usize] = Some((herd, derivation));
        }
        Plan { coverage, herds: assembly.herds.into_iter().flatten().collect(), compares_pointwise: false }
    }

    fn derivation(&mut self, node: NodeId, mut facts: Vec<TermId>, assembly: &mut Assembly) -> Derivation {
        let (moves, tip) = std::mem::replace(&mut self.nodes[node.0], (Vec::new(), Tip::Absurd));
        facts.extend(moves.iter().filter_map(|made| match *made {
            Move::Learn(fact) | Move::Assume { fact, .. } => Some(fact),
            Move::Step { .. } | Move::Spawn(_) | Move::Fork(_) => None,
        }));
        let end = match tip {
            Tip::Absurd => End::Absurd,
            Tip::Stop => End::Stop,
            Tip::Split { condition, then, otherwise, negation } => {
                let [then, otherwise] = [(then, condition), (otherwise, negation)]
                    .map(|(side, fact)| Box::new(self.derivation(side, [&facts[..], &[fact]].concat(), assembly)));
                End::Split { condition, then, otherwise }
            }
            Tip::Enter(station, substitution) => {
                assembly.enter(station, self.stations[station.0].entries, facts);
                assembly.cover(station, substitution)
            }
            Tip::Repeat(station, substitution) => assembly.cover(station, substitution),
        };
        Derivation { moves, end }
    }
}

impl Assembly {
    fn enter(&mut self, station: StationId, entries: usize, facts: Vec<TermId>) {
        let here: FxHashSet<TermId> = facts.iter().copied().collect();
        let (common, count) = self.inherited.entry(station).or_insert((facts, 0));
        common.retain(|fact| here.contains(fact));
        *count += 1;
        if *count == entries {
            self.ready.push(station);
        }
    }

    fn cover(&mut self, station: StationId, substitution: Substitution) -> End {
        let herd = *self.ids.entry(station).or_insert_with(|| {
            self.herds.push(None);
            HerdId(self.herds.len() as u32 - 1)
        });
        End::Cover { herd, scapegoats: Vec::new(), substitution }
    }
}
