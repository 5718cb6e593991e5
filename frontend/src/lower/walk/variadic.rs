//! The variadic arguments of a call, as an array that the models of `<stdarg.h>` walk.

use super::Walk;
use crate::floats::Float;
use crate::lower::memory::conversions::convert;
use crate::lower::memory::{initial, objects};
use crate::lower::values::Operand;
use crate::refusal::{Result, invalid};
use crate::target::INT;
use crate::typed::{Body, Kind, Length, Local, NodeId};

/// Gives a pointer to the first element. The caller ends the object.
pub fn pack(walk: &mut Walk, body: &Body, arguments: &[Operand]) -> Result<Operand> {
    let machine = &mut walk.machine;
    let Some(element) = body.rest.as_ref().and_then(|rest| rest.local.ty.target()) else {
        return invalid("a function is not variadic");
    };
    let fields = machine.records.body(element)?;
    let [kind, size, integer, pointer, real] = &fields.fields[..] else {
        return invalid("the model of `va_list` has other members");
    };
    let mut values = Vec::new();
    for (start, argument) in (0..).map(|index| index * fields.size).zip(arguments) {
        // These are the numbers of `enum __kind`. The element after the last has 0.
        let (number, field) = match argument.ty.kind {
            Kind::Integer(_) => (1, Some(integer)),
            Kind::Pointer(_) => (2, Some(pointer)),
            Kind::Float(Float::Double) => (3, Some(real)),
            _ => (4, None),
        };
        let bytes = machine.records.size(&argument.ty)?.min(INT.range().1);
        values.push((start + kind.offset, Operand::literal(machine.terms, number, INT)));
        values.push((start + size.offset, Operand::literal(machine.terms, bytes, INT)));
        if let Some(field) = field {
            values.push((start + field.offset, convert(machine, argument.clone(), &field.ty)?));
        }
    }
    let ty = element.clone().array(Length::Fixed(arguments.len() as i128 + 1));
    let array =
        objects::new_automatic(machine, &Local { id: NodeId::default(), name: String::new(), ty, alignment: None })?;
    initial::fill_object(machine, &array, &values)?;
    Ok(Operand::pointing(element.clone(), array.pointer()))
}
