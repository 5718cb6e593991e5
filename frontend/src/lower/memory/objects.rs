//! Numbering objects, bringing them to life and ending them.

use super::Machine;
use super::initial::Deferred;
use crate::lower::format1::Flaw;
use crate::lower::values::{Operand, Pointer};
use crate::map::{Ending, Failure, Havoc};
use crate::memory::{DEAD, END, HEAP, KIND, READ_ONLY, SPAN, START, WRITABLE};
use crate::refusal::{Result, unsupported};
use crate::target::PTRDIFF_MAX;
use crate::typed::{FunctionId, Local, NodeId, Type};
use goatherd_format::{Symbol, TermId};
use std::collections::BTreeMap;

/// An object that exists from the start. The first has number 1.
#[derive(Clone, Copy)]
pub struct Fixed {
    pub kind: i128,
    pub layout: usize,
    pub start: TermId,
    pub end: TermId,
    pub alignment: i128,
}

impl Fixed {
    /// False for a function.
    pub fn is_data(&self) -> bool {
        self.kind != DEAD
    }
}

/// A place in the inlined code that creates objects.
#[derive(Clone, Default, PartialEq)]
pub struct Site {
    pub layout: Option<usize>,
    /// The layout to use if no conversion gives one.
    pub guess: Option<usize>,
    pub size: Option<i128>,
    pub kind: i128,
    pub alignment: i128,
    pub is_reachable: bool,
    /// It lies on a cycle of blocks.
    pub repeats: bool,
}

/// The initial cells of a static object in one map.
pub struct Contents {
    /// A term on the offset argument.
    pub table: TermId,
    /// The number of offsets at which its value changes.
    pub steps: usize,
    /// The least and the greatest value within the object, if all are numbers.
    pub range: Option<(i128, i128)>,
    pub is_constant: bool,
}

#[derive(Default)]
pub struct Objects {
    pub fixed: Vec<Fixed>,
    pub sites: Vec<Site>,
    /// For a site that repeats: a count of at least the numbers that it has used, and the number of its object.
    counters: BTreeMap<usize, (Symbol, Symbol)>,
    pub statics: BTreeMap<NodeId, Result<Operand>>,
    pub strings: BTreeMap<(Vec<i128>, i128, Option<FunctionId>), Pointer>,
    functions: BTreeMap<FunctionId, Pointer>,
    pub contents: BTreeMap<(Symbol, i128), Contents>,
    /// The members of statics that have no cells of their own, and so are stored before the entry is called.
    pub deferred: Vec<Deferred>,
    /// `Init`.
    pub facts: Vec<TermId>,
}

pub const FLEXIBLE_ITEMS: &str = "an array of structs with a flexible array member";

pub fn first_number(site: usize) -> i128 {
    (site as i128 + 1) * SPAN
}

pub fn kind_for(ty: &Type) -> i128 {
    if ty.is_const { READ_ONLY } else { WRITABLE }
}

pub fn alignment_of(machine: &Machine, variable: &Local) -> Result<i128> {
    variable.alignment.map_or_else(|| machine.records.alignment(&variable.ty), Ok)
}

/// The layout of an object of this type: that of its elements.
pub fn layout_for(machine: &mut Machine, ty: &Type) -> Result<usize> {
    let layout = machine.layout(ty.innermost())?;
    if ty.is_array() && machine.layouts.flexible(layout).is_some() { unsupported(FLEXIBLE_ITEMS) } else { Ok(layout) }
}

pub fn new_fixed(machine: &mut Machine, kind: i128, layout: usize, size: i128, alignment: i128) -> Pointer {
    let fixed = &mut machine.objects.fixed;
    fixed.push(Fixed { kind, layout, start: TermId::ZERO, end: machine.terms.constant(size), alignment });
    Pointer { object: machine.terms.constant(fixed.len() as i128), offset: TermId::ZERO }
}

/// A function is an object that cannot be accessed.
pub fn function_address(machine: &mut Machine, function: FunctionId) -> Pointer {
    machine.survey.targets.insert(function);
    let known = machine.objects.functions.get(&function).copied();
    let address = known.unwrap_or_else(|| new_fixed(machine, DEAD, 0, 0, 1));
    *machine.objects.functions.entry(function).or_insert(address)
}

pub fn new_site(machine: &mut Machine, kind: i128, size: TermId, alignment: i128) -> usize {
    let site = machine.objects.sites.len();
    machine.objects.sites.push(Site { kind, size: machine.terms.as_constant(size), alignment, ..Site::default() });
    if machine.survey.sites.get(site).is_some_and(|surveyed| surveyed.repeats) {
        // A counter lives for the whole run, and inlining makes many sites of locals, so those share one.
        let is_shared = kind != HEAP && !machine.rules.is_format_1 && !machine.rules.is_elastic;
        let counter = if is_shared { machine.zeroed_extra("locals", 0) } else { machine.code.new_counter() };
        let variables = (counter, machine.code.temporary());
        machine.objects.counters.insert(site, variables);
    }
    site
}

/// No number is used twice, so the new object's cells still have their arbitrary initial values.
pub fn allocate(machine: &mut Machine, site: usize, size: TermId) -> Pointer {
    let (terms, code, is_elastic) = (machine.terms, &mut machine.code, machine.rules.is_elastic);
    code.effects += 1;
    code.allocations.push(site);
    machine.objects.sites[site].is_reachable |= code.is_reachable();
    let mut new = Pointer { object: terms.constant(first_number(site)), offset: TermId::ZERO };
    if let Some(&(counter, number)) = machine.objects.counters.get(&site) {
        let gap = if is_elastic { code.choice(&Havoc::Gap) } else { TermId::ZERO };
        let index = terms.add(terms.symbol(counter), gap);
        code.assume(terms.all(&[terms.less_equal(0, gap), terms.less(index, SPAN)]), Ending::Impossible);
        code.assign(number, terms.add(new.object, index));
        code.assign(counter, terms.add(index, 1));
        new.object = terms.symbol(number);
    }
    if machine.objects.sites[site].size.is_none() {
        if is_elastic {
            new.offset = code.choice(&Havoc::Start);
            set_metadata(machine, START, new.object, new.offset);
        }
        set_metadata(machine, END, new.object, terms.add(new.offset, size));
    }
    set_metadata(machine, KIND, new.object, terms.constant(machine.objects.sites[site].kind));
    new
}

pub fn set_metadata(machine: &mut Machine, map: Symbol, object: TermId, value: TermId) {
    let terms = machine.terms;
    machine.code.assign(map, terms.update(map, 1, terms.equal(terms.argument(0), object), value));
}

/// For a VLA or an `alloca`. The size is exact, and has not wrapped.
pub fn check_stack_size(machine: &mut Machine, size: TermId) {
    let fits = machine.terms.less_equal(size, PTRDIFF_MAX);
    if !machine.rules.is_format_1 {
        machine.code.check(fits, Failure::Size);
    } else if fits != TermId::TRUE {
        machine.code.note_flaw(Flaw::HugeObject);
        machine.code.assume(fits, Ending::Overflow);
    }
}

/// An automatic object, from the next site.
pub fn new_automatic(machine: &mut Machine, variable: &Local) -> Result<Operand> {
    let size = machine.size_term(&variable.ty)?;
    check_stack_size(machine, size);
    let site = new_site(machine, kind_for(&variable.ty), size, alignment_of(machine, variable)?);
    machine.objects.sites[site].layout = Some(layout_for(machine, &variable.ty)?);
    Ok(Operand::in_memory(variable.ty.clone(), allocate(machine, site, size)))
}

pub fn end_object(machine: &mut Machine, object: TermId) {
    set_metadata(machine, KIND, object, machine.terms.constant(DEAD));
}

pub fn end_all_objects(machine: &mut Machine, site: usize) {
    let terms = machine.terms;
    let numbers = terms.within(terms.argument(0), (first_number(site), first_number(site + 1) - 1));
    machine.code.assign(KIND, terms.update(KIND, 1, numbers, DEAD));
}
