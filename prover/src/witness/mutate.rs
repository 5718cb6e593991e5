//! Small random edits to a scenario that reached something new.

use super::scenario::Scenario;
use super::theme::{Constants, Theme, below, fit, percent, pick};
use crate::interpreter::{Input, LeafKind, Object, Shapes};
use fastrand::Rng;

pub struct Mutator<'a> {
    pub shapes: &'a Shapes,
    pub constants: &'a Constants,
    pub rng: &'a mut Rng,
    /// How many copies of an item one edit may add.
    pub stretch: usize,
}

impl Mutator<'_> {
    pub fn mutate(&mut self, scenario: &Scenario) -> Scenario {
        let mut scenario = scenario.clone();
        if self.stretch > 1 {
            // Structures that belong together often have to grow together.
            let together = self.rng.bool();
            self.stretch(&mut scenario, together);
        }
        for _ in 0..pick(self.rng, &[1, 1, 1, 2, 2, 4]) - usize::from(self.stretch > 1) {
            scenario = scenario.tidy(self.shapes);
            if percent(self.rng, 60) || !self.reshape(&mut scenario) {
                self.change_number(&mut scenario);
            }
        }
        let length = below(self.rng, 4);
        Scenario { theme: Some(Theme::new(self.rng, self.constants, length)), ..scenario.tidy(self.shapes) }
    }

    fn change_number(&mut self, scenario: &mut Scenario) {
        let slots = scenario.slots(self.shapes);
        if slots.is_empty() {
            return;
        }
        // The parameters come first, and matter more than any one cell.
        let among = if percent(self.rng, 25) { slots.len().min(3) } else { slots.len() };
        let (slot, integer) = pick(self.rng, &slots[..among]);
        let old = scenario.get(slot);
        let value = match self.rng.u8(..10) {
            0..=2 => scenario.get(pick(self.rng, &slots).0) + pick(self.rng, &[0, 0, 0, 1, -1]),
            3 => old + pick(self.rng, &[1, -1]),
            4 => old ^ (1 << self.rng.u32(..integer.bits)),
            5 if !scenario.input.objects.is_empty() => {
                let objects = &scenario.input.objects;
                objects[below(self.rng, objects.len())].items as i128 - self.rng.i128(0..2)
            }
            _ => self.constants.any(self.rng),
        };
        let everywhere = percent(self.rng, 15);
        for &(other, integer) in &slots {
            if other == slot || (everywhere && scenario.get(other) == old) {
                scenario.set(other, fit(value, integer.range()));
            }
        }
    }

    /// Adds or removes one item, node or answer. False if there is no place for that.
    fn reshape(&mut self, scenario: &mut Scenario) -> bool {
        let pointers = pointers(&scenario.input, self.shapes);
        let choices = pointers.len() + scenario.answers.len();
        if choices == 0 {
            return false;
        }
        let (choice, grow) = (below(self.rng, choices), percent(self.rng, 65));
        match pointers.get(choice) {
            Some(&(object, cell)) if grow => self.grow(&mut scenario.input, object, cell, 1),
            Some(&(object, cell)) => self.cut(&mut scenario.input, object, cell),
            None => {
                let Some(answers) = scenario.answers.values_mut().nth(choice - pointers.len()) else { return false };
                if answers.is_empty() {
                    return false;
                }
                let place = below(self.rng, answers.len());
                if grow {
                    answers.insert(place, answers[place]);
                } else {
                    answers.remove(place);
                }
            }
        }
        true
    }

    fn stretch(&mut self, scenario: &mut Scenario, together: bool) {
        let mut pointers = pointers(&scenario.input, self.shapes);
        pointers.retain(|&(object, cell)| scenario.input.objects[object].cells[cell] != 0);
        if together {
            pointers.retain(|&(object, _)| object < self.shapes.parameters.len());
        } else if !pointers.is_empty() {
            pointers = vec![pick(self.rng, &pointers)];
        }
        let seed = self.rng.u64(..);
        for &(object, cell) in pointers.iter().take(4) {
            self.rng.seed(seed);
            self.grow(&mut scenario.input, object, cell, self.stretch);
        }
        for answers in scenario.answers.values_mut().filter(|answers| answers.len() > 1) {
            let place = below(self.rng, answers.len() - 1);
            answers.splice(place..place, vec![answers[place]; self.stretch]);
        }
    }

    /// Adds copies of what a pointer points to, in front of it.
    fn grow(&mut self, input: &mut Input, object: usize, cell: usize, copies: usize) {
        let old = input.objects[object].cells[cell] as usize;
        let LeafKind::Node(layout) = input.objects[object].kind(self.shapes, cell) else {
            let item = below(self.rng, input.objects[old].items.saturating_sub(1).max(1));
            return input.objects[old].repeat_item(self.shapes, item, copies);
        };
        let leaves = &self.shapes.get(layout).leaves;
        let links: Vec<usize> =
            (0..leaves.len()).filter(|&place| leaves[place].kind == LeafKind::Node(layout)).collect();
        let mut node = Object::zeroed(self.shapes, layout, 1);
        let model = [old, object].into_iter().find(|&model| model != 0 && input.objects[model].layout == layout);
        for (place, leaf) in leaves.iter().enumerate().filter(|(_, leaf)| leaf.kind.target().is_none()) {
            let drawn = match leaf.kind {
                LeafKind::Integer(integer) => fit(self.constants.any(self.rng), integer.range()),
                _ => 0,
            };
            node.cells[place] = model.map_or(drawn, |model| input.objects[model].cells[place]);
        }
        let link = (!links.is_empty()).then(|| pick(self.rng, &links));
        for _ in 0..if link.is_some() { copies } else { usize::from(old == 0) } {
            if let Some(link) = link {
                node.cells[link] = input.objects[object].cells[cell];
            }
            input.objects[object].cells[cell] = input.objects.len() as i128;
            input.objects.push(node.clone());
        }
    }

    fn cut(&mut self, input: &mut Input, object: usize, cell: usize) {
        let kind = input.objects[object].kind(self.shapes, cell);
        let old = input.objects[object].cells[cell] as usize;
        let target = &mut input.objects[old];
        match kind {
            _ if old == 0 || target.items == 0 => {}
            LeafKind::Array { .. } => target.remove_items(below(self.rng, target.items), 1),
            _ => {
                let links = (0..target.cells.len()).filter(|&link| target.kind(self.shapes, link) == kind);
                let heirs: Vec<i128> = links.map(|link| target.cells[link]).chain([0]).collect();
                input.objects[object].cells[cell] = pick(self.rng, &heirs);
            }
        }
    }
}

/// The object and cell of each pointer that can own a block.
pub fn pointers(input: &Input, shapes: &Shapes) -> Vec<(usize, usize)> {
    let mut found = Vec::new();
    for (object, owner) in input.objects.iter().enumerate() {
        let leaves = shapes.get(owner.layout).leaves.iter().cycle().take(owner.cells.len());
        found.extend(
            leaves.enumerate().filter(|(_, leaf)| leaf.kind.target().is_some()).map(|(cell, _)| (object, cell)),
        );
    }
    found
}
