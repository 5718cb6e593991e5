//! A place that moves at most so fast stays behind one that moves in every lap, as output does behind input.

use super::inequalities::is_vast;
use super::numbers::{Form, Row};
use crate::engine::context::Context;
use crate::engine::invariant::Round;
use crate::engine::names::Place;
use crate::engine::shape::Case;
use goatherd_format::TermId;
use goatherd_frontend::VariableRole;

/// The places that the first lap moves, with the direction and the least distance.
#[derive(Clone, Debug, Default)]
pub struct Clocks(Vec<(TermId, i128, i128)>);

impl Clocks {
    pub fn guesses(&mut self, context: &mut Context, round: &mut Round) -> Vec<Form> {
        let shape = round.shape;
        let mut moves = Vec::new();
        for (&place, sign) in shape.free.iter().flat_map(|place| [(place, 1), (place, -1)]) {
            let start = Form::of(context.terms(), shape.value(place, Case::Path(round.entry)).unwrap_or(place));
            let relative = Form::single(place, sign).combined(1, &start.0, -sign);
            let is_own = matches!(context.names.place(place), Some(Place::Variable(variable)) if context.role(variable) == VariableRole::Internal);
            let Some(moved) = relative.filter(|_| !is_own && !shape.moving_pointers.contains(&place)) else { continue };
            let is_first = round.entry == 0;
            let mut most = |form: &Form, from: i128| {
                Some(round.upper_after_laps(context, form, i128::MIN / 2)? - from).filter(|&it| !is_vast(it))
            };
            let fastest = if is_first { most(&moved, sign * start.1) } else { None };
            if is_first && let Some(slowest) = most(&moved.negated(), -sign * start.1).filter(|&most| most < 0) {
                self.0.push((place, sign, -slowest));
            }
            let form = if round.can_mention(context, &moved) { moved } else { Form::single(place, sign) };
            moves.push((place, sign, form, fastest));
        }
        let mut forms = Vec::new();
        for &(clock, way, slowest) in self.0.iter().take(3) {
            let Some((.., time, _)) = moves.iter().find(|it| (it.0, it.1) == (clock, way)) else { continue };
            for (_, _, form, fastest) in
                moves.iter().filter(|it| it.0 != clock && it.3.is_none_or(|fastest| fastest > 0))
            {
                let race = form.combined(slowest, time, -fastest.unwrap_or(1));
                forms.extend(race.map(|form| Row { form, bound: 0 }.tightened().form));
            }
        }
        forms
    }
}
