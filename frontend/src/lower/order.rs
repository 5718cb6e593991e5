//! Operands whose order of evaluation C leaves open.
//!
//! Each load, store and call is one event. Events commute unless one writes what the other touches. Where they do not,
//! every order of the operands is lowered, which covers all interleavings if each operand has only one such event. An
//! operand with more may only read: it goes first, and a check makes sure that the one write changed nothing it read.
//!
//! An operand that overflows or loops must not keep another from failing, so it goes late, and last of all if it
//! cannot fail itself. One that still comes after it is also run first on a side branch.

use super::*;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Resource {
    Local(TermId),
    Static(Key),
    /// A map, in one object if that is known.
    Map(Symbol, Option<i128>),
    /// Ending the run writes this, and a check reads it: the one can hide a failure of the other.
    Run,
    /// Only ever read: by an operation that may overflow, and by a jump backwards.
    Overflow,
    Loop,
    /// Read by a jump, which may leave a statement expression. It commutes with no write.
    Jump,
}

/// Resources, and whether each is written.
pub type Touches = BTreeSet<(Resource, bool)>;

#[derive(Clone)]
pub struct Event {
    pub touches: Touches,
    /// The terms that it reads, if they can be listed.
    pub values: Option<Vec<TermId>>,
}

impl Event {
    pub fn writes(&self) -> bool {
        self.touches.iter().any(|&(_, write)| write)
    }

    /// The resources on which two events do not commute.
    fn conflicts<'e>(&'e self, other: &'e Event) -> impl Iterator<Item = Resource> + 'e {
        let overlap = |pair| match pair {
            (Resource::Map(map, None), Resource::Map(other, _))
            | (Resource::Map(map, _), Resource::Map(other, None)) => map == other,
            (first, second) => first == second || first == Resource::Jump || second == Resource::Jump,
        };
        let clashes = move |&&(own, write): &&(Resource, bool)| {
            other.touches.iter().any(|&(theirs, they_write)| (write || they_write) && overlap((own, theirs)))
        };
        self.touches.iter().filter(clashes).map(|&(resource, _)| resource)
    }

    fn races(&self, other: &Event) -> bool {
        self.conflicts(other).any(|resource| resource != Resource::Run)
    }
}

type Lower<'f, L> = &'f dyn Fn(&mut L, usize) -> Result<Operand>;
/// For each operand, once it is lowered: its value and its events.
type Slots = Vec<Option<(Operand, Vec<Event>)>>;

/// What can keep an operand from giving a value.
const HAZARDS: [Resource; 4] = [Resource::Run, Resource::Overflow, Resource::Loop, Resource::Jump];
const REFUSAL: &str = "an expression that may depend on the order of evaluation";

impl Lowerer<'_> {
    pub fn note(&mut self, resource: Resource, write: bool, value: Option<TermId>) {
        let values = if HAZARDS.contains(&resource) { Some(Vec::new()) } else { value.map(|it| vec![it]) };
        if self.is_reachable() {
            self.events.push(Event { touches: [(resource, write)].into(), values });
        }
    }

    /// Makes one event of all but the first `kept`.
    pub fn merge_events(&mut self, kept: usize) {
        let merged = self.events.drain(kept..).reduce(|mut all, next| {
            all.touches.extend(next.touches);
            all.values = all.values.zip(next.values).map(|(all, next)| [all, next].concat());
            all
        });
        self.events.extend(merged);
    }

    /// Lowers `count` operands of the expression `id`. `backwards` says that gcc starts with the last.
    pub fn in_any_order(&mut self, id: Key, count: usize, backwards: bool, lower: Lower<Self>) -> Result<Vec<Operand>> {
        let unordered = self.survey.unordered.get(&id).cloned().unwrap_or_default();
        let (permuted, mut first): (Vec<_>, _) = (0..count).partition(|index| unordered.get(index) == Some(&false));
        self.exclude(permuted.len() > limits::UNORDERED_OPERANDS, REFUSAL)?;
        let has = |index, hazard| self.survey.hazards.contains(&(id, index, hazard));
        let stalls = |index| has(index, Resource::Overflow) || has(index, Resource::Loop) || has(index, Resource::Jump);
        let turn = |index| if backwards { count - index } else { index };
        first.sort_by_key(|&index| stalls(index).then(|| (!has(index, Resource::Run), turn(index))));
        let stall = first.iter().position(|&index| stalls(index));
        let mut hidden = stall.map_or(Vec::new(), |stall| [&first[stall + 1..], &permuted].concat());
        hidden.retain(|&index| has(index, Resource::Run));
        hidden.into_iter().try_for_each(|index| self.try_first(index, lower))?;
        let (mut slots, mut unchanged): (Slots, _) = (vec![None; count], Vec::new());
        for index in first {
            let (operand, events) = self.with_events(index, lower)?;
            let watched = events.iter().filter(|_| unordered.contains_key(&index));
            for &value in watched.filter_map(|event| event.values.as_ref()).flatten() {
                let before = self.snapshot(value);
                unchanged.push(self.terms.equal(value, before));
            }
            slots[index] = Some((operand, events));
        }
        self.each_order(&permuted, lower, &mut slots)?;
        self.check_supported(self.terms.all(&unchanged), REFUSAL);
        let (operands, events): (Vec<_>, Vec<_>) = slots.into_iter().flatten().unzip();
        for (index, own) in events.iter().enumerate() {
            let hazards = own.iter().flat_map(|event| &event.touches).filter(|it| !it.1 && HAZARDS.contains(&it.0));
            self.survey.hazards.extend(hazards.map(|&(hazard, _)| (id, index, hazard)));
        }
        self.find_conflicts(id, &events)?;
        self.events.extend(events.into_iter().flatten());
        Ok(operands)
    }

    /// Lets a run evaluate only this operand, and then end.
    fn try_first(&mut self, index: usize, lower: Lower<Self>) -> Result<()> {
        let choice = self.choice(&Havoc::Order);
        let rest = self.fork(self.terms.less(1, choice));
        self.with_events(index, lower)?;
        self.assume(TermId::FALSE, Ending::Ignored);
        self.start(rest);
        Ok(())
    }

    fn with_events(&mut self, index: usize, lower: Lower<Self>) -> Result<(Operand, Vec<Event>)> {
        let (kept, was_reachable) = (self.events.len(), self.is_reachable());
        let operand = lower(self, index)?;
        // In another order, the others run even if this one never returns.
        self.survey_on(was_reachable);
        self.steps += (self.events.len() - kept) / 16;
        Ok((operand, self.events.split_off(kept)))
    }

    fn each_order(&mut self, operands: &[usize], lower: Lower<Self>, slots: &mut Slots) -> Result<()> {
        let join = (operands.len() > 1).then(|| self.new_block());
        for (position, &index) in operands.iter().enumerate() {
            let other_orders = (position + 1 < operands.len()).then(|| {
                let choice = self.choice(&Havoc::Order);
                self.fork(self.terms.less_equal(choice, 0))
            });
            let (operand, events) = self.with_events(index, lower)?;
            self.exclude(operand.place == Place::Copy, REFUSAL)?;
            let (slot, all_events) = slots[index].get_or_insert_with(|| (self.slot_for(&operand), Vec::new()));
            if all_events.is_empty() {
                *all_events = events;
            }
            self.assign_all(&self.variables_of(slot), &operand.words);
            self.each_order(&[&operands[..position], &operands[position + 1..]].concat(), lower, slots)?;
            join.inspect(|&join| self.jump(join));
            other_orders.inspect(|&block| self.start(block));
        }
        join.inspect(|&join| self.start(join));
        Ok(())
    }

    /// Variables that hold the operand in whichever order it was evaluated. A variable to be assigned is its own.
    pub fn slot_for(&mut self, operand: &Operand) -> Operand {
        let mut slot = Operand { range: None, ..operand.clone() };
        for word in slot.words.iter_mut().filter(|_| !matches!(operand.place, Place::Local(_) | Place::Static(_))) {
            let copy = self.temporary();
            *word = self.terms.symbol(copy);
        }
        slot
    }

    fn find_conflicts(&mut self, id: Key, operands: &[Vec<Event>]) -> Result<()> {
        if !operands.iter().flatten().any(Event::writes) {
            return Ok(());
        }
        let size = |events: &Vec<Event>| events.iter().map(|event| event.touches.len()).sum::<usize>();
        let total: usize = operands.iter().map(size).sum();
        for (index, own) in operands.iter().enumerate().filter(|(_, own)| !own.is_empty()) {
            self.steps += (size(own) * (total - size(own)) + operands.len()) / 64;
            self.within_limits()?;
            let others: Vec<&Event> = operands[..index].iter().chain(&operands[index + 1..]).flatten().collect();
            let conflicts = || own.iter().flat_map(|event| others.iter().flat_map(|other| event.conflicts(other)));
            let is_undefined = conflicts().any(|resource| matches!(resource, Resource::Local(_)));
            self.require(!is_undefined, "a variable is changed and used with no sequence point between")?;
            let racing = Vec::from_iter(own.iter().filter(|event| others.iter().any(|other| event.races(other))));
            let rivals = others.iter().filter(|other| racing.iter().any(|event| event.races(other))).count();
            let watchable =
                !own.iter().any(Event::writes) && racing.iter().all(|event| event.values.is_some()) && rivals <= 1;
            // Another operand could run between a write and the end of the run.
            let ends = |event: &Event| event.touches.contains(&(Resource::Run, true));
            let mut after_write = own.iter().skip_while(|event| !racing.iter().any(|&race| std::ptr::eq(race, *event)));
            self.exclude(after_write.next().is_some_and(Event::writes) && after_write.any(ends), REFUSAL)?;
            let was_watched = self.survey.unordered.get(&id).and_then(|known| known.get(&index)) == Some(&true);
            self.exclude((racing.len() > 1 || was_watched) && !watchable, REFUSAL)?;
            if conflicts().next().is_some() {
                *self.survey.unordered.entry(id).or_default().entry(index).or_default() |= racing.len() > 1;
            }
        }
        Ok(())
    }
}
