//! Numbering objects, bringing them to life and ending them.

use super::inputs::Inputs;
use super::memory::Pointer;
use super::operands::{Operand, Place};
use super::types::{CHAR, PTRDIFF_MAX, Type};
use super::{Key, Lowerer, Result};
use crate::memory::{DEAD, END, HEAP, KIND, LAYOUT, READ_ONLY, SPAN, START, WRITABLE};
use crate::{Ending, Havoc};
use goatherd_format::{Dialect, Symbol, TermId};
use std::collections::BTreeMap;

/// An object that exists from the start. The first has number 1.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub kind: i128,
    pub layout: usize,
    pub start: TermId,
    pub end: TermId,
}

/// A place in the inlined code that creates objects.
#[derive(Clone, Default, PartialEq)]
pub struct Site {
    pub layout: Option<usize>,
    /// The layout to use if no conversion gives one.
    pub guess: Option<usize>,
    size: Option<i128>,
    kind: i128,
    is_reachable: bool,
    /// It lies on a cycle of blocks.
    repeats: bool,
}

#[derive(Default)]
pub struct Objects {
    pub fixed: Vec<Fixed>,
    pub sites: Vec<Site>,
    /// For a site that repeats: how many numbers it has used, and the number of its object.
    counters: BTreeMap<usize, (Symbol, Symbol)>,
    /// The site of each allocation emitted so far.
    pub allocations: Vec<usize>,
    pub statics: BTreeMap<Key, Operand>,
    pub strings: BTreeMap<Vec<u8>, Operand>,
    pub functions: BTreeMap<usize, Pointer>,
    /// The initial cells of static objects, as terms on the offset argument.
    pub contents: BTreeMap<(Symbol, i128), TermId>,
    /// The type that `sizeof` was last applied to.
    pub measured: Option<Type>,
    /// Assignments for the entry block.
    pub prologue: Vec<(Symbol, TermId)>,
    pub facts: Vec<TermId>,
}

impl Objects {
    pub fn repeat_since(&mut self, allocation: usize) {
        self.allocations[allocation..].iter().for_each(|&site| self.sites[site].repeats = true);
    }

    pub fn constant_contents(&self, map: Symbol, object: i128) -> Option<TermId> {
        self.contents.get(&(map, object)).copied().filter(|_| self.fixed[object as usize - 1].kind == READ_ONLY)
    }
}

pub fn first_number(site: usize) -> i128 {
    (site as i128 + 1) * SPAN
}

pub fn kind_for(ty: &Type) -> i128 {
    if ty.is_const { READ_ONLY } else { WRITABLE }
}

impl Lowerer<'_, '_> {
    pub(super) fn new_fixed(&mut self, kind: i128, layout: usize, size: i128) -> Pointer {
        self.objects.fixed.push(Fixed { kind, layout, start: TermId::ZERO, end: self.terms.constant(size) });
        Pointer { object: self.terms.constant(self.objects.fixed.len() as i128), offset: TermId::ZERO }
    }

    /// A function is an object that cannot be accessed.
    pub(super) fn function_address(&mut self, function: usize) -> Pointer {
        self.tables.survey.targets.insert(function);
        let known = self.objects.functions.get(&function).copied();
        let address = known.unwrap_or_else(|| self.new_fixed(DEAD, 0, 0));
        *self.objects.functions.entry(function).or_insert(address)
    }

    pub(super) fn new_site(&mut self, kind: i128, size: TermId) -> usize {
        let site = self.objects.sites.len();
        self.objects.sites.push(Site { kind, size: self.terms.as_constant(size), ..Site::default() });
        if self.tables.survey.sites.get(site).is_some_and(|surveyed| surveyed.repeats) {
            let variables = (self.new_counter(), self.temporary());
            self.objects.counters.insert(site, variables);
        }
        site
    }

    /// The layout that the last pass settled on.
    pub(super) fn site_layout(&self, site: usize) -> Option<usize> {
        self.tables.survey.sites.get(site)?.layout
    }

    /// No number is used twice, so the new object's cells still have their arbitrary initial values.
    pub(super) fn allocate(&mut self, site: usize, size: TermId) -> Pointer {
        self.effects += 1;
        self.objects.allocations.push(site);
        self.objects.sites[site].is_reachable |= self.is_reachable();
        let is_elastic = self.dialect == Dialect::Elastic;
        let mut new = Pointer { object: self.terms.constant(first_number(site)), offset: TermId::ZERO };
        if let Some(&(counter, number)) = self.objects.counters.get(&site) {
            let gap = if is_elastic { self.choice(&Havoc::Gap) } else { TermId::ZERO };
            let index = self.terms.add(self.terms.symbol(counter), gap);
            let is_new = self.terms.all(&[self.terms.less_equal(0, gap), self.terms.less(index, SPAN)]);
            self.assume(is_new, Ending::Impossible);
            self.assign(number, self.terms.add(new.object, index));
            self.assign(counter, self.terms.add(index, 1));
            new.object = self.terms.symbol(number);
        }
        if self.objects.sites[site].size.is_none() {
            if is_elastic {
                new.offset = self.choice(&Havoc::Start);
                self.set_metadata(START, new.object, new.offset);
            }
            self.set_metadata(END, new.object, self.terms.add(new.offset, size));
        }
        self.set_metadata(KIND, new.object, self.terms.constant(self.objects.sites[site].kind));
        new
    }

    fn set_metadata(&mut self, map: Symbol, object: TermId, value: TermId) {
        self.assign(map, self.terms.update(map, 1, self.terms.equal(self.terms.argument(0), object), value));
    }

    pub(super) fn new_automatic_object(&mut self, ty: Type) -> Result<(Operand, usize)> {
        let size = self.size_term(&ty)?;
        self.assume(self.terms.less_equal(size, PTRDIFF_MAX), Ending::Overflow);
        let site = self.new_site(kind_for(&ty), size);
        self.objects.sites[site].layout = Some(self.object_layout(&ty)?);
        Ok((Operand::new(ty, Place::Memory, self.allocate(site, size).words()), site))
    }

    pub(super) fn end_object(&mut self, object: TermId) {
        self.set_metadata(KIND, object, self.terms.constant(DEAD));
    }

    pub(super) fn end_all_objects(&mut self, site: usize) {
        let numbers = self.terms.within(self.terms.argument(0), (first_number(site), first_number(site + 1) - 1));
        self.assign(KIND, self.terms.update(KIND, 1, numbers, DEAD));
    }

    /// Emits the entry block: what is known of each object by its number, then the values of statics.
    pub(super) fn describe_objects(&mut self, inputs: &Inputs) -> Result<()> {
        let mut rows = vec![(0, Fixed { kind: DEAD, layout: 0, start: TermId::ZERO, end: TermId::ZERO })];
        rows.extend((1..).zip(self.objects.fixed.iter().copied()));
        rows.push((rows.len() as i128, rows[0].1));
        let mut used: Vec<bool> = rows.iter().map(|row| row.1.kind != DEAD).collect();
        for site in 0..self.objects.sites.len() {
            let Site { layout, guess, size, is_reachable: true, .. } = self.objects.sites[site] else { continue };
            let layout = layout.or(guess).map_or_else(|| self.layout(&CHAR.into()), Ok)?;
            self.objects.sites[site].layout = Some(layout);
            rows.push((first_number(site), Fixed { layout, end: self.terms.constant(size.unwrap_or(0)), ..rows[0].1 }));
            used.push(true);
        }
        let live: Vec<_> = rows.iter().zip(used).filter_map(|(row, used)| used.then_some(*row)).collect();
        self.tables.survey.layouts.extend(live.iter().map(|row| row.1.layout).chain(inputs.blocks.keys().copied()));
        self.tables.survey.sites = self.objects.sites.clone();

        let (terms, object) = (&self.terms, self.terms.argument(0));
        let column = |rows: &[(i128, Fixed)], of_inputs: Option<TermId>, value: &dyn Fn(Fixed) -> TermId| {
            let others = terms.table(object, &Vec::from_iter(rows.iter().map(|&(number, row)| (number, value(row)))));
            of_inputs.map_or(others, |value| {
                if rows.is_empty() { value } else { terms.ite(terms.less(object, 0), value, others) }
            })
        };
        let (input_layout, input_start, input_end) = self.input_metadata(inputs);
        let input_kind = input_layout.map(|_| terms.ite(terms.less(-SPAN, object), HEAP, DEAD));
        let mut assignments = vec![
            (KIND, column(&rows, input_kind, &|row| terms.constant(row.kind))),
            (LAYOUT, column(&live, input_layout, &|row| terms.constant(row.layout as i128))),
            (END, column(&live, input_end, &|row| row.end)),
        ];
        if self.dialect == Dialect::Elastic {
            assignments.push((START, column(&live, input_start, &|row| row.start)));
        }
        assignments.append(&mut self.objects.prologue);
        for (&(map, number), &table) in &self.objects.contents {
            assignments.push((map, terms.update(map, 2, terms.equal(object, number), table)));
        }
        assignments.into_iter().for_each(|(variable, value)| self.assign(variable, value));
        Ok(())
    }
}
