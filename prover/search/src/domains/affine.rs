//! Generalises several tuples of values to one, keeping the linear equations and the strides that all of them obey.
//!
//! `(0, n, p)` and `(1, n - 1, p + 4)` become `(k, n - k, p + 4k)`. Only the form of the terms counts, never a fact.

use super::numbers::{combination, gcd};
use goatherd_format::{TermId, Terms};
use std::collections::BTreeMap;

/// A case and an atom, or `None` for the constant.
type Coordinate = (usize, Option<TermId>);

/// How a value differs from case to case.
#[derive(Clone, Debug, Default)]
struct Variation(BTreeMap<Coordinate, i128>);

pub struct Parameter {
    pub term: TermId,
    /// Its value in each case.
    pub values: Vec<TermId>,
}

/// A variation that is this combination of the parameters', and is the first to have its pivot.
struct Generator {
    variation: Variation,
    pivot: Coordinate,
    factors: BTreeMap<usize, i128>,
}

#[derive(Default)]
pub struct Lattice {
    pub parameters: Vec<Parameter>,
    generators: Vec<Generator>,
}

/// `into -= multiple * other`.
fn take_away<K: Ord + Copy>(into: &mut BTreeMap<K, i128>, multiple: i128, other: &BTreeMap<K, i128>) -> Option<()> {
    for (&key, &factor) in other {
        match combination(1, into.get(&key).copied().unwrap_or(0), -multiple, factor)? {
            0 => into.remove(&key),
            rest => into.insert(key, rest),
        };
    }
    Some(())
}

impl Variation {
    /// Each case less the first. An atom that may not be kept counts as varying, even if all cases have it.
    fn of(terms: &mut Terms, values: &[TermId], may_keep: &mut impl FnMut(&Terms, TermId) -> bool) -> Self {
        let mut variation = BTreeMap::new();
        for (atom, factor) in terms.linear(values[0]).1 {
            variation.extend((!may_keep(terms, atom)).then_some(((0, Some(atom)), factor)));
        }
        for (case, &value) in values.iter().enumerate().filter(|&(_, &value)| value != values[0]) {
            let difference = terms.subtract(value, values[0]);
            let (constant, parts) = terms.linear(difference);
            variation.extend((constant != 0).then_some(((case, None), constant)));
            variation.extend(parts.into_iter().map(|(atom, factor)| ((case, Some(atom)), factor)));
        }
        Variation(variation)
    }
}

impl Lattice {
    /// The term that has these values in the cases. It may take one new parameter, which `name` gives.
    pub fn generalise(
        &mut self,
        terms: &mut Terms,
        values: &[TermId],
        mut may_keep: impl FnMut(&Terms, TermId) -> bool,
        name: impl FnOnce(&mut Terms) -> TermId,
    ) -> TermId {
        let variation = Variation::of(terms, values, &mut may_keep);
        if variation.0.is_empty() {
            return values[0];
        }
        let reduced = self.reduce(variation.clone());
        if let Some((rest, factors)) = &reduced
            && rest.0.is_empty()
        {
            let mut parts = vec![(values[0], 1)];
            for (&index, &factor) in factors {
                parts.extend([(self.parameters[index].term, -factor), (self.parameters[index].values[0], factor)]);
            }
            return terms.sum(0, &parts);
        }
        let stride = variation.0.values().fold(0, |common, &factor| gcd(common, factor));
        let (constant, parts) = terms.linear(values[0]);
        let parts: Vec<_> = parts.into_iter().filter(|&(_, factor)| factor % stride != 0).collect();
        let base = terms.sum(constant.rem_euclid(stride), &parts);
        let steps = values.iter().map(|&value| {
            let distance = terms.subtract(value, base);
            terms.divide(distance, stride)
        });
        let parameter = Parameter { values: steps.collect(), term: name(terms) };
        let pattern = terms.sum(0, &[(base, 1), (parameter.term, stride)]);
        self.add(parameter, Variation(variation.0.into_iter().map(|(key, factor)| (key, factor / stride)).collect()));
        pattern
    }

    fn add(&mut self, parameter: Parameter, variation: Variation) {
        if let Some((variation, mut factors)) = self.reduce(variation)
            && let Some((&pivot, _)) = variation.0.iter().min_by_key(|(_, factor)| factor.abs())
        {
            factors.insert(self.parameters.len(), 1);
            self.generators.push(Generator { variation, pivot, factors });
        }
        self.parameters.push(parameter);
    }

    /// What is left of the variation when these multiples of the parameters' are added to it.
    fn reduce(&self, mut variation: Variation) -> Option<(Variation, BTreeMap<usize, i128>)> {
        let mut factors = BTreeMap::new();
        for generator in &self.generators {
            let unit = generator.variation.0[&generator.pivot];
            if let Some(&own) = variation.0.get(&generator.pivot).filter(|&own| own % unit == 0) {
                take_away(&mut variation.0, own / unit, &generator.variation.0)?;
                take_away(&mut factors, own / unit, &generator.factors)?;
            }
        }
        Some((variation, factors))
    }
}
