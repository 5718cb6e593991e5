//! How several paths from one place differ, as a decision tree.

use goatherd_format::{TermId, Terms};

/// Paths are known by their number. What holds on each becomes guarded facts, and their values become `ite`s.
#[derive(Debug)]
pub struct Choice {
    /// What all paths below assumed, beyond what is further up.
    shared: Vec<TermId>,
    fork: Fork,
}

#[derive(Debug)]
enum Fork {
    Path(usize),
    Test(TermId, Box<Choice>, Box<Choice>),
}

impl Choice {
    /// `paths` lists what each path assumed, in order. There is at least one, and no two can be taken at once.
    pub fn of(terms: &mut Terms, paths: &[&[TermId]]) -> Self {
        Self::among(terms, paths.iter().copied().enumerate().collect())
    }

    fn among(terms: &mut Terms, mut paths: Vec<(usize, &[TermId])>) -> Self {
        let (number, first) = paths[0];
        let common = (0..first.len()).take_while(|&at| paths.iter().all(|(_, path)| path.get(at) == first.get(at)));
        let shared = first[..common.count()].to_vec();
        for (_, path) in &mut paths {
            *path = &path[shared.len()..];
        }
        let next = paths[0].1.first().copied();
        let (mut then, mut otherwise): (Vec<_>, Vec<_>) =
            paths.into_iter().partition(|(_, path)| path.first().copied() == next);
        if otherwise.is_empty() {
            return Choice { shared, fork: Fork::Path(number) };
        }
        let negation = next.and_then(|next| terms.negation(next));
        let test = match next {
            Some(test)
                if terms.arity(test) == 0 && otherwise.iter().all(|(_, path)| path.first() == negation.as_ref()) =>
            {
                for (_, path) in then.iter_mut().chain(&mut otherwise) {
                    *path = &path[1..];
                }
                test
            }
            // Some of the paths have been joined before, and no single condition separates them.
            _ => {
                let each = |&(_, path): &(usize, &[TermId])| {
                    let closed: Vec<_> = path.iter().copied().filter(|&fact| terms.arity(fact) == 0).collect();
                    terms.all(&closed)
                };
                let alternatives: Vec<_> = then.iter().map(each).collect();
                terms.any(&alternatives)
            }
        };
        let [then, otherwise] = [then, otherwise].map(|side| Box::new(Self::among(terms, side)));
        Choice { shared, fork: Fork::Test(test, then, otherwise) }
    }

    /// Each assumption with the guard under which it holds.
    pub fn guarded(&self, terms: &mut Terms) -> Vec<(TermId, TermId)> {
        let mut found = Vec::new();
        let mut todo = vec![(self, TermId::TRUE)];
        while let Some((choice, guard)) = todo.pop() {
            found.extend(choice.shared.iter().map(|&fact| (guard, fact)));
            if let Fork::Test(test, then, otherwise) = &choice.fork {
                for (side, taken) in [(otherwise, terms.not(*test)), (then, *test)] {
                    todo.push((side, terms.all(&[guard, taken])));
                }
            }
        }
        found
    }

    /// The integer or formula that is `values[path]` on each path.
    pub fn select(&self, terms: &mut Terms, values: &[TermId]) -> TermId {
        match &self.fork {
            Fork::Path(number) => values[*number],
            Fork::Test(test, then, otherwise) => {
                let (then, otherwise) = (then.select(terms, values), otherwise.select(terms, values));
                if then == otherwise || !terms.is_formula(then) {
                    return if then == otherwise { then } else { terms.ite(*test, then, otherwise) };
                }
                let negation = terms.not(*test);
                let sides = [terms.all(&[*test, then]), terms.all(&[negation, otherwise])];
                terms.any(&sides)
            }
        }
    }
}
