//! Numbering objects, bringing them to life and ending them.

use super::*;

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
    pub repeats: bool,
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
    /// The initial cells of static objects, as terms on the offset argument, and whether they are constant.
    pub contents: BTreeMap<(Symbol, i128), (TermId, bool)>,
    /// The type that `sizeof` was last applied to.
    pub measured: Option<Type>,
    /// Assignments for the entry block.
    pub prologue: Vec<(Symbol, TermId)>,
    pub facts: Vec<TermId>,
}

pub fn first_number(site: usize) -> i128 {
    (site as i128 + 1) * SPAN
}

pub fn kind_for(ty: &Type) -> i128 {
    if ty.is_const { READ_ONLY } else { WRITABLE }
}

impl Lowerer<'_> {
    pub fn new_fixed(&mut self, kind: i128, layout: usize, size: i128) -> Pointer {
        self.objects.fixed.push(Fixed { kind, layout, start: TermId::ZERO, end: self.terms.constant(size) });
        Pointer { object: self.terms.constant(self.objects.fixed.len() as i128), offset: TermId::ZERO }
    }

    /// A function is an object that cannot be accessed.
    pub fn function_address(&mut self, function: usize) -> Pointer {
        self.survey.targets.insert(function);
        let known = self.objects.functions.get(&function).copied();
        let address = known.unwrap_or_else(|| self.new_fixed(DEAD, 0, 0));
        *self.objects.functions.entry(function).or_insert(address)
    }

    pub fn new_site(&mut self, kind: i128, size: TermId) -> usize {
        let site = self.objects.sites.len();
        self.objects.sites.push(Site { kind, size: self.terms.as_constant(size), ..Site::default() });
        if self.survey.sites.get(site).is_some_and(|surveyed| surveyed.repeats) {
            let variables = (self.new_counter(), self.temporary());
            self.objects.counters.insert(site, variables);
        }
        site
    }

    /// No number is used twice, so the new object's cells still have their arbitrary initial values.
    pub fn allocate(&mut self, site: usize, size: TermId) -> Pointer {
        self.effects += 1;
        self.objects.allocations.push(site);
        self.objects.sites[site].is_reachable |= self.is_reachable();
        let is_elastic = self.is_elastic;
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

    /// An automatic object, from the next site.
    pub fn new_object(&mut self, ty: Type) -> Result<Operand> {
        let size = self.size_term(&ty)?;
        self.assume(self.terms.less_equal(size, PTRDIFF_MAX), Ending::Overflow);
        let site = self.new_site(kind_for(&ty), size);
        self.objects.sites[site].layout = Some(self.object_layout(&ty)?);
        Ok(Operand::new(ty, Place::Memory, self.allocate(site, size).words()))
    }

    pub fn end_object(&mut self, object: TermId) {
        self.set_metadata(KIND, object, self.terms.constant(DEAD));
    }

    pub fn end_all_objects(&mut self, site: usize) {
        let numbers = self.terms.within(self.terms.argument(0), (first_number(site), first_number(site + 1) - 1));
        self.assign(KIND, self.terms.update(KIND, 1, numbers, DEAD));
    }

    /// Emits the entry block: what is known of each object by its number, then the values of statics.
    pub fn describe_objects(&mut self, inputs: &Inputs) -> Result<()> {
        let mut rows = Vec::from_iter((1..).zip(self.objects.fixed.clone()).filter(|(_, row)| row.kind != DEAD));
        for site in 0..self.objects.sites.len() {
            let Site { layout, guess, size, is_reachable: true, .. } = self.objects.sites[site] else { continue };
            let layout = layout.or(guess).map_or_else(|| self.layout(&CHAR.into()), Ok)?;
            let (start, end) = (TermId::ZERO, self.terms.constant(size.unwrap_or(0)));
            self.objects.sites[site].layout = Some(layout);
            rows.push((first_number(site), Fixed { kind: DEAD, layout, start, end }));
        }
        self.survey.layouts.extend(rows.iter().map(|row| row.1.layout).chain(inputs.blocks.keys().copied()));
        self.survey.sites = self.objects.sites.clone();

        let (terms, object) = (&self.terms, self.terms.argument(0));
        let column = |value: &dyn Fn(&Fixed) -> TermId| Vec::from_iter(rows.iter().map(|row| (row.0, value(&row.1))));
        let kinds = self.objects.fixed.iter().map(|fixed| fixed.kind);
        let kinds = (0..).zip([DEAD].into_iter().chain(kinds).chain([DEAD]).map(|kind| terms.constant(kind))).collect();
        let layouts = column(&|row| terms.constant(row.layout as i128));
        let columns = [kinds, layouts, column(&|row| row.start), column(&|row| row.end)];
        let mut assignments = Vec::new();
        for ((map, of_inputs), steps) in self.input_metadata(inputs).into_iter().zip(columns) {
            let others = if steps.is_empty() { of_inputs } else { terms.table(object, &steps) };
            let is_input = if inputs.blocks.is_empty() { TermId::FALSE } else { terms.less(object, 0) };
            assignments.push((map, terms.ite(is_input, of_inputs, others)));
        }
        assignments.append(&mut self.objects.prologue);
        for (&(map, number), &(table, _)) in &self.objects.contents {
            assignments.push((map, terms.update(map, 2, terms.equal(object, number), table)));
        }
        assignments.into_iter().for_each(|(variable, value)| self.assign(variable, value));
        Ok(())
    }
}
