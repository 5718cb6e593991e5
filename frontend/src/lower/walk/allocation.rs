//! `malloc`, `calloc`, `alloca` and `free`.

use super::{Walk, statics};
use crate::lower::code::{Emitter, Resource};
use crate::lower::memory::{cells, fits, objects, places};
use crate::lower::values::{Operand, Place, Pointer};
use crate::map::{Ending, Failure, Havoc};
use crate::memory::{HEAP, KIND, READ_ONLY, WRITABLE};
use crate::refusal::{Result, unsupported};
use crate::target::{INT, PTRDIFF_MAX, TARGET};
use crate::typed::Type;
use goatherd_format::TermId;

const ENOMEM: i128 = 12;

pub fn malloc(walk: &mut Walk, size: TermId, is_zeroed: bool) -> Result<Operand> {
    let (terms, errno) = (walk.terms, statics::errno(walk)?);
    let machine = &mut walk.machine;
    let (site, fits) =
        (objects::new_site(machine, HEAP, size, TARGET.greatest_alignment), terms.less_equal(size, PTRDIFF_MAX));
    let result = machine.new_variables("", &Type::void().pointer(), Place::Value)?;
    let mut succeeds = TermId::TRUE;
    if !machine.rules.malloc_never_fails {
        succeeds = terms.all(&[terms.less_equal(machine.code.choice(&Havoc::AllocationFails), 0), fits]);
    } else if machine.rules.strict {
        machine.code.check(fits, Failure::Size);
    } else {
        machine.code.assume(fits, Ending::Overflow);
    }
    // The layout is the one that the last pass settled on.
    let zeroed = machine.survey.sites.get(site).and_then(|site| site.layout).filter(|_| is_zeroed);
    machine.split(succeeds, |machine, succeeds| {
        let (events, mut block) = (machine.code.events.len(), Pointer::NULL);
        if succeeds {
            block = objects::allocate(machine, site, size);
            for map in zeroed.map(|layout| fits::maps(machine, layout)).unwrap_or_default() {
                cells::set_cells(machine, map, block.object, TermId::TRUE, TermId::ZERO);
            }
            // Nothing else can have seen the block yet.
            machine.code.events.truncate(events);
        } else if let Some(errno) = &errno {
            let in_library = std::mem::replace(&mut machine.mode.in_library, true);
            places::store(machine, errno, Operand::literal(terms, ENOMEM, INT), false)?;
            machine.mode.in_library = in_library;
        }
        machine.assign(&result, &block.words());
        Ok(())
    })?;
    Ok(result)
}

pub fn alloca(walk: &mut Walk, size: TermId) -> Result<Operand> {
    if walk.frames().any(|frame| frame.recursion.is_some()) {
        return unsupported("`alloca` during recursion");
    }
    objects::check_stack_size(&mut walk.machine, size);
    let site = objects::new_site(&mut walk.machine, WRITABLE, size, TARGET.greatest_alignment);
    walk.frame.alloca_sites.push(site);
    Ok(Operand::pointing(Type::void(), objects::allocate(&mut walk.machine, site, size)))
}

/// An object of the library's own, which cannot be freed.
pub fn new_object(walk: &mut Walk, size: TermId) -> Operand {
    let site = objects::new_site(&mut walk.machine, WRITABLE, size, 1);
    Operand::pointing(Type::void(), objects::allocate(&mut walk.machine, site, size))
}

/// Makes one such object constant, and ends another.
pub fn seal(walk: &mut Walk, object: Pointer, ended: Pointer) {
    walk.code().note(Resource::Map(KIND, None), true, None);
    objects::set_metadata(&mut walk.machine, KIND, object.object, walk.terms.constant(READ_ONLY));
    objects::end_object(&mut walk.machine, ended.object);
}

pub fn check_freeable(walk: &mut Walk, block: Pointer) {
    let (terms, machine) = (walk.terms, &mut walk.machine);
    let kind = cells::kind_of(machine, block.object);
    let is_start =
        terms.all(&[terms.less_equal(HEAP, kind), terms.equal(block.offset, machine.start_of(block.object))]);
    machine.code.check(terms.any(&[block.equals(terms, Pointer::NULL), is_start]), Failure::Free);
}

pub fn free(walk: &mut Walk, block: Pointer) {
    check_freeable(walk, block);
    let object = walk.terms.as_constant(block.object);
    walk.code().note(Resource::Map(KIND, object), true, None);
    objects::end_object(&mut walk.machine, block.object);
}
