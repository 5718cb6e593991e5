//! Closes a path on which the primary has failed, by finding a smaller scapegoat that fails too.

use super::follow::Progress;
use super::run::{Goat, Run};
use super::syntax::choices;
use super::{Miss, Search};
use crate::budget::Exhausted;
use crate::proof::{Derivation, End};
use crate::symbolic::{Path, State};
use goatherd_format::TermId;

const MOST_STEPS: usize = 400;
/// The splits for one failure: in a row, and in all.
const MOST_DEPTH: usize = 4;
const MOST_SPLITS: usize = 24;

impl Search<'_, '_> {
    pub fn blame(&mut self, run: &Run) -> Result<Option<Derivation>, Miss> {
        let path = Path { facts: run.path.facts.clone(), moves: Vec::new() };
        self.blame_among(path, &run.primary, run.goats.clone(), MOST_DEPTH, &mut { MOST_SPLITS })
    }

    fn blame_among(
        &mut self,
        mut path: Path,
        primary: &State,
        mut goats: Vec<Goat>,
        depth: usize,
        splits: &mut usize,
    ) -> Result<Option<Derivation>, Miss> {
        let mut obstacles = Vec::new();
        for goat in &mut goats {
            let known = path.facts.len();
            let progress = self.run_out(&mut path, primary, goat)?;
            match progress {
                Progress::Failed if self.is_smaller(&mut path, &goat.state, primary)? => {
                    return Ok(Some(Derivation { moves: path.moves, end: End::Blame(goat.trace) }));
                }
                // The checks that it was assumed to pass may include one that it cannot.
                _ if path.facts.len() > known && self.executor.proves(&path.facts, TermId::FALSE)? => {
                    return Ok(Some(Derivation { moves: path.moves, end: End::Absurd }));
                }
                Progress::Undecided(condition) if self.is_smaller(&mut path, &goat.state, primary)? => {
                    obstacles.push(condition);
                }
                _ => {}
            }
        }
        if self.executor.proves(&path.facts, TermId::FALSE)? {
            return Ok(Some(Derivation { moves: path.moves, end: End::Absurd }));
        }
        let mut tried = Vec::new();
        for obstacle in obstacles {
            let condition = self.first_open_choice(&path, obstacle)?.unwrap_or(obstacle);
            if depth == 0 || *splits == 0 || tried.contains(&condition) {
                continue;
            }
            *splits -= 1;
            tried.push(condition);
            let negation = self.executor.terms.not(condition);
            let mut under = |search: &mut Self, fact| {
                let path = Path { facts: [&path.facts[..], &[fact]].concat(), moves: Vec::new() };
                search.blame_among(path, primary, goats.clone(), depth - 1, splits).map(|found| found.map(Box::new))
            };
            if let Some(then) = under(self, condition)?
                && let Some(otherwise) = under(self, negation)?
            {
                return Ok(Some(Derivation { moves: path.moves, end: End::Split { condition, then, otherwise } }));
            }
        }
        Ok(None)
    }

    /// Runs a scapegoat for as long as it can move and is not larger than the primary.
    fn run_out(&mut self, path: &mut Path, primary: &State, goat: &mut Goat) -> Result<Progress, Miss> {
        for _ in 0..MOST_STEPS {
            if self.outline.is_head(goat.state.block) && !self.is_smaller(path, &goat.state, primary)? {
                break;
            }
            match self.step_goat(path, primary, goat, false)? {
                Progress::Moved => {}
                halted => return Ok(halted),
            }
        }
        Ok(Progress::Stopped)
    }

    pub fn first_open_choice(&mut self, path: &Path, term: TermId) -> Result<Option<TermId>, Exhausted> {
        for choice in choices(&mut self.executor.terms, term) {
            if self.is_open(path, choice)? {
                return Ok(Some(choice));
            }
        }
        Ok(None)
    }
}
