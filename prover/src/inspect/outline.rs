//! Puts each herd into words, for all views alike.

use super::names::{Printer, bare_symbol, primed, variable_names};
use super::story::{Event, Origin, events};
use crate::report::Place;
use crate::report::explain::happening;
use goatherd_format::{BlockId, Herd, Node, Proof, Symbol, TermId, Terms, Trace};
use goatherd_frontend::{BlockRole, Ending, Lowered, VariableRole, memory};
use std::collections::{BTreeMap, BTreeSet};

/// The start of the proof, or one herd.
pub struct Card {
    pub name: String,
    /// Where the primary is.
    pub place: Place,
    pub function: String,
    pub scapegoat_places: Vec<Place>,
    /// Where scapegoats fail when they are blamed.
    pub blame_places: BTreeSet<Place>,
    pub sections: Vec<Section>,
    /// Positions among the cards.
    pub successors: BTreeSet<usize>,
}

pub struct Section {
    pub title: String,
    pub lines: Vec<String>,
}

impl Card {
    pub fn heading(&self) -> String {
        format!("{}, at {} in {}", self.name, self.place, self.function)
    }
}

struct Writer<'a> {
    lowered: &'a Lowered,
    terms: &'a Terms,

    /// The ways in which scapegoats come about.
    kinds: Vec<Origin>,
    /// For each card and trace, the kinds that it may be of.
    ancestry: BTreeMap<(usize, usize), BTreeSet<Origin>>,
}

pub fn cards(lowered: &Lowered, terms: &mut Terms, proof: &Proof) -> Vec<Card> {
    let herds = proof.herds.iter().map(|(herd, rules)| (Some(herd), rules));
    let derivations: Vec<_> = [(None, &proof.coverage)].into_iter().chain(herds).collect();
    let stories: Vec<Vec<Event>> =
        derivations.iter().map(|&(herd, rules)| events(&lowered.program, terms, herd, rules)).collect();
    let mut kinds = Vec::new();
    for event in stories.iter().flatten() {
        match event {
            Event::Start(origin) if !kinds.contains(origin) => kinds.push(origin.clone()),
            _ => {}
        }
    }

    let writer = Writer { lowered, terms, kinds, ancestry: ancestry(&stories) };
    (0..stories.len()).map(|index| writer.card(index, derivations[index].0, &stories[index])).collect()
}

/// Carries the origins of scapegoats along the edges, until nothing changes.
fn ancestry(stories: &[Vec<Event>]) -> BTreeMap<(usize, usize), BTreeSet<Origin>> {
    let mut known: BTreeMap<(usize, usize), BTreeSet<Origin>> = BTreeMap::new();
    let mut pending: BTreeSet<usize> = (0..stories.len()).collect();
    while let Some(card) = pending.pop_first() {
        for event in &stories[card] {
            let Event::Cover { herd, scapegoats } = event else { continue };
            for (trace, origin) in (1..).zip(scapegoats) {
                let origins = match origin {
                    Origin::Inherited(own) => known.get(&(card, *own)).cloned().unwrap_or_default(),
                    _ => [origin.clone()].into(),
                };
                let target = known.entry((herd.0 as usize + 1, trace)).or_default();
                if !origins.is_subset(target) {
                    target.extend(origins);
                    pending.insert(herd.0 as usize + 1);
                }
            }
        }
    }
    known
}

impl Writer<'_> {
    fn card(&self, index: usize, herd: Option<&Herd>, story: &[Event]) -> Card {
        let traces = herd.map_or(&[][..], |herd| &herd.traces);
        let used = traces.iter().flat_map(|trace| &trace.values).map(|&(variable, _)| variable).collect();
        let variables = variable_names(&self.lowered.map, &used);
        let printer = Printer::new(self.terms, &variables, herd);
        let mut sections = Vec::new();
        for (number, trace) in traces.iter().enumerate() {
            let mut title = "primary".to_owned();
            if number > 0 {
                let origins = self.ancestry.get(&(index, number)).into_iter().flatten();
                let stories: BTreeSet<String> = origins.map(|origin| self.difference(origin)).collect();
                let stories = Vec::from_iter(stories).join(", or ");
                title = format!("scapegoat {number}, at {}, {stories}", self.place(trace.block));
            }
            sections.push(Section { title, lines: self.values(&printer, trace, number, &traces[0]) });
        }
        if let Some(herd) = herd {
            let mut lines = printer.facts(&herd.facts);
            lines.extend(
                self.terms.as_constant(herd.rank).is_none().then(|| format!("rank: {}", printer.term(herd.rank))),
            );
            sections.push(Section { title: "facts".into(), lines });
        }
        sections.retain(|section| !section.lines.is_empty() || section.title.starts_with("scapegoat"));
        sections.extend(self.starts(&printer, story));
        sections.push(Section { title: "then".into(), lines: self.endings(story) });

        let block = traces.first().map_or(BlockId::ENTRY, |primary| primary.block);
        let map = &self.lowered.map;
        let mut card = Card {
            name: index.checked_sub(1).map_or("start".into(), |herd| format!("herd {herd}")),
            place: self.place(block),
            function: map.calls[map.blocks[block.0 as usize].call].function.clone(),
            scapegoat_places: traces.iter().skip(1).map(|trace| self.place(trace.block)).collect(),
            blame_places: BTreeSet::new(),
            sections,
            successors: BTreeSet::new(),
        };
        for event in story {
            match event {
                Event::Cover { herd, .. } => card.successors.extend([herd.0 as usize + 1]),
                Event::Blame { failure, .. } => card.blame_places.extend([self.place(*failure)]),
                _ => {}
            }
        }
        card
    }

    /// An equation for each variable, except that those with nothing of their own to say share a line.
    fn values(&self, printer: &Printer<'_>, trace: &Trace, number: usize, primary: &Trace) -> Vec<String> {
        let (mut lines, mut same) = (Vec::new(), Vec::new());
        // The variables of the source come before the maps that hold its memory.
        let mut values = trace.values.clone();
        values.sort_by_key(|&(variable, _)| self.lowered.program.arities[variable.0 as usize] > 0);
        for (variable, value) in values {
            let (name, arity) =
                (&printer.variables[variable.0 as usize], self.lowered.program.arities[variable.0 as usize]);
            let is_same = match number {
                0 => bare_symbol(self.terms, value) == Some(variable),
                _ => primary.values.contains(&(variable, value)),
            };
            match is_same {
                true => same.push(name.as_str()),
                false => lines.extend(printer.equation(&primed(name, number), arity, value)),
            }
        }
        lines.extend(trace.size.and_then(|size| printer.equation(&primed("laps", number), 0, size)));
        let whose = if number == 0 { "as at the entry" } else { "as in the primary" };
        lines.extend((!same.is_empty()).then(|| format!("{whose}: {}", same.join(", "))));
        lines
    }

    /// A section for each kind of scapegoat that the derivation starts.
    fn starts(&self, printer: &Printer<'_>, story: &[Event]) -> Vec<Section> {
        let started = self.kinds.iter().filter(|&kind| story.contains(&Event::Start(kind.clone())));
        let section = |kind: &Origin| {
            let changes = if let Origin::Spawned(changes) = kind { &changes[..] } else { &[] };
            let is_ghost = |variable| [memory::PARENT, memory::SLOT, memory::OWNER, memory::DEPTH].contains(&variable);
            let lines =
                changes.iter().filter(|&&(variable, _)| !is_ghost(variable)).filter_map(|&(variable, value)| {
                    let index = variable.0 as usize;
                    printer.equation(&primed(&printer.variables[index], 1), self.lowered.program.arities[index], value)
                });
            Section { title: format!("starts a scapegoat {}", self.difference(kind)), lines: lines.collect() }
        };
        started.map(section).collect()
    }

    /// How the paths of the derivation end, each way once.
    fn endings(&self, story: &[Event]) -> Vec<String> {
        let mut lines = Vec::new();
        for event in story.iter().collect::<BTreeSet<_>>() {
            let line = match event {
                Event::Start(_) => continue,
                Event::Blame { scapegoat, failure, primary } => {
                    let who = match scapegoat {
                        Origin::Inherited(number) => format!("scapegoat {number}"),
                        _ => format!("the scapegoat {}", self.difference(scapegoat)),
                    };
                    let (here, there) = (self.place(*primary), self.place(*failure));
                    format!(
                        "at {here}, blames {who}: for it, {} at {there}",
                        self.failure(*failure).unwrap_or("a check fails")
                    )
                }
                Event::Stop(block) => match self.role(*block) {
                    BlockRole::Stop(Ending::Returned) => "the entry returns".into(),
                    BlockRole::Stop(Ending::Overflow) => {
                        format!("at {}, an overflow may end the run", self.place(*block))
                    }
                    BlockRole::Stop(Ending::Impossible) => continue,
                    _ => format!("at {}, the run may be discarded", self.place(*block)),
                },
                Event::Absurd(block) => match self.failure(*block) {
                    Some(what) => format!("at {}, rules out that {what}", self.place(*block)),
                    None => continue,
                },
                Event::Cover { herd, .. } => format!("goes on as herd {}", herd.0),
            };
            lines.extend((!lines.contains(&line)).then_some(line));
        }
        if lines.is_empty() { vec!["no run gets here".into()] } else { lines }
    }

    /// What a scapegoat dropped, as a phrase that follows the word "scapegoat".
    fn difference(&self, origin: &Origin) -> String {
        let changes = match origin {
            Origin::Spawned(changes) => changes,
            Origin::Forked(block) => return format!("that left the primary at {}", self.place(*block)),
            Origin::Primary | Origin::Inherited(_) => return "that copies another trace".into(),
        };
        let variables = &self.lowered.map.variables;
        let (mut dropped, mut lowered) = (Vec::new(), Vec::new());
        for &(variable, value) in changes {
            let name = &variables[variable.0 as usize].name;
            let (change, parts) = self.terms.linear(value);
            let is_shifted = matches!(parts[..], [(own, 1)] if bare_symbol(self.terms, own) == Some(variable));
            match variables[variable.0 as usize].role {
                VariableRole::Object if self.is_successor(value, variable) => {
                    dropped.push(format!("the first node of `{name}`"))
                }
                VariableRole::Integer(_) if is_shifted && change < 0 => match self.counted_array(name) {
                    Some(array) => dropped.push(self.dropped_items(array, -change, changes)),
                    None => lowered.push(format!("`{name}` less by {}", -change)),
                },
                _ => {}
            }
        }
        if dropped.is_empty() && changes.iter().any(|&(variable, _)| variable == memory::POINTER_OBJECT) {
            dropped.push("a node further in".into());
        }
        let phrases = [("without", dropped), ("with", lowered)].into_iter().filter(|(_, parts)| !parts.is_empty());
        let phrases: Vec<String> = phrases.map(|(word, parts)| format!("{word} {}", parts.join(" and "))).collect();
        match (phrases.is_empty(), changes.is_empty()) {
            (false, _) => phrases.join(", "),
            (true, true) => "with the same input and other choices".into(),
            (true, false) => "with another input".into(),
        }
    }

    /// Whether the value is a pointer that is stored in the object that `pointer` starts at.
    fn is_successor(&self, value: TermId, pointer: Symbol) -> bool {
        let Node::Apply(memory::POINTER_OBJECT, point) = self.terms.node(value) else { return false };
        point.first().is_some_and(|&object| bare_symbol(self.terms, object) == Some(pointer))
    }

    /// For `s.n_text`, the offset of the pointer `s.text`.
    fn counted_array(&self, count: &str) -> Option<Symbol> {
        let (owner, field) = count.rsplit_once(".n_")?;
        let name = format!("{owner}.{field}");
        let mut variables = (0..).map(Symbol).zip(&self.lowered.map.variables);
        variables
            .find(|(_, variable)| variable.role == VariableRole::Offset && variable.name == name)
            .map(|found| found.0)
    }

    fn dropped_items(&self, offset: Symbol, count: i128, changes: &[(Symbol, TermId)]) -> String {
        let changed = |wanted: &[Symbol]| changes.iter().any(|(variable, _)| wanted.contains(variable));
        let name = &self.lowered.map.variables[offset.0 as usize].name;
        let items = if count == 1 { "item".into() } else { format!("{count} items") };
        match (changed(&memory::INTEGERS), changed(&[offset])) {
            (true, _) if count == 1 => format!("one item of `{name}`"),
            (true, _) => format!("{items} of `{name}`"),
            (false, true) => format!("the first {items} of `{name}`"),
            (false, false) => format!("the last {items} of `{name}`"),
        }
    }

    fn place(&self, block: BlockId) -> Place {
        Place::of_block(&self.lowered.map, block)
    }

    fn role(&self, block: BlockId) -> &BlockRole {
        &self.lowered.map.blocks[block.0 as usize].role
    }

    fn failure(&self, block: BlockId) -> Option<&'static str> {
        if let BlockRole::Fail(failure) = self.role(block) { Some(happening(failure)) } else { None }
    }
}
