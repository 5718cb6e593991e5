//! The entry block: what is known of each object by its number, and the first values of statics.

use super::objects::{Fixed, Site, first_number};
use super::{Inputs, Machine, addresses, inputs};
use crate::lower::format1::Flaw;
use crate::memory::{DEAD, HEAP};
use crate::refusal::Result;
use crate::target::CHAR;
use goatherd_format::TermId;

pub fn describe_objects(machine: &mut Machine, inputs: &Inputs) -> Result<()> {
    let terms = machine.terms;
    let mut rows: Vec<(i128, Fixed)> = (1..).zip(machine.objects.fixed.clone()).collect();
    for site in 0..machine.objects.sites.len() {
        machine.objects.sites[site].repeats = machine.code.repeating_sites.contains(&site);
        let Site { size, alignment, is_reachable: true, .. } = machine.objects.sites[site] else { continue };
        let layout = choose_layout(machine, site)?;
        machine.objects.sites[site].layout = Some(layout);
        let end = terms.constant(size.unwrap_or(0));
        rows.push((first_number(site), Fixed { kind: HEAP, layout, start: TermId::ZERO, end, alignment }));
    }
    addresses::describe_alignments(machine, &rows);
    rows.retain(|(_, row)| row.is_data());
    machine.survey.layouts.extend(rows.iter().map(|(_, row)| row.layout).chain(inputs.blocks.keys().copied()));
    machine.survey.sites = machine.objects.sites.clone();
    if !machine.survey.layouts.is_disjoint(&machine.layouts.overlaid) {
        machine.code.note_flaw(Flaw::OverlaidTails);
        machine.survey.reinterprets |= !machine.rules.is_format_1;
    }

    // NULL and the objects of sites start out dead.
    let kinds = [DEAD].into_iter().chain(machine.objects.fixed.iter().map(|fixed| fixed.kind)).chain([DEAD]);
    let kinds = (0..).zip(kinds.map(|kind| terms.constant(kind))).collect();
    let column =
        |value: &dyn Fn(&Fixed) -> TermId| Vec::from_iter(rows.iter().map(|(number, row)| (*number, value(row))));
    let columns =
        [kinds, column(&|row| terms.constant(row.layout as i128)), column(&|row| row.start), column(&|row| row.end)];
    let object = terms.argument(0);
    let is_input = if inputs.blocks.is_empty() { TermId::FALSE } else { terms.less(object, 0) };
    for ((map, of_inputs), steps) in inputs::metadata(machine, inputs).into_iter().zip(columns) {
        let others = if steps.is_empty() { of_inputs } else { terms.table(object, &steps) };
        machine.code.assign(map, terms.ite(is_input, of_inputs, others));
    }
    for (variable, value) in std::mem::take(&mut machine.code.prologue) {
        machine.code.assign(variable, value);
    }
    for (&(map, number), contents) in &machine.objects.contents {
        machine.code.assign(map, terms.update(map, 2, terms.equal(object, number), contents.table));
    }
    Ok(())
}

/// Any layout is sound. The one that the code uses spares a proof from taking its accesses apart.
fn choose_layout(machine: &mut Machine, site: usize) -> Result<usize> {
    let Site { layout, guess, size, kind, .. } = machine.objects.sites[site];
    let layout = layout.or(guess).map_or_else(|| machine.layout(&CHAR.into()), Ok)?;
    let has_room = kind == HEAP && size != Some(machine.layouts.all[layout].size);
    if has_room && machine.survey.headers.contains(&layout) && machine.layouts.flexible(layout).is_none() {
        // The header may no longer be a part of the layout, and so be copied as bytes.
        machine.survey.reinterprets = true;
        return machine.layouts.with_payload(machine.records, layout, &mut machine.code.steps);
    }
    Ok(layout)
}
