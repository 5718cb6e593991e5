//! Runs and herds as text, for the log.

use super::Search;
use super::run::Run;
use crate::proof::show;
use crate::symbolic::State;
use goatherd_format::{BlockId, TermId};

impl Search<'_, '_> {
    pub fn place(&self, block: BlockId) -> String {
        format!("b{} (line {})", block.0, self.map.blocks[block.0 as usize].position.line)
    }

    pub fn describe_run(&self, run: &Run) -> String {
        self.describe_herd(run, &run.path.facts[self.executor.program.init.len()..])
    }

    pub fn describe_herd(&self, run: &Run, facts: &[TermId]) -> String {
        let mut lines = vec![format!("    primary {}", self.describe_state(&run.primary, None))];
        for goat in &run.goats {
            lines.push(format!("    goat {} {}", goat.trace.0, self.describe_state(&goat.state, Some(&run.primary))));
        }
        lines.extend(facts.iter().map(|&fact| format!("      {}", show(&self.executor.terms, fact))));
        lines.join("\n")
    }

    /// Leaves out the values that `other` has too.
    fn describe_state(&self, state: &State, other: Option<&State>) -> String {
        let terms = &self.executor.terms;
        let mut text =
            format!("at {}, size {}", self.place(state.block), show(terms, state.size.unwrap_or(TermId::ZERO)));
        for (variable, &value) in &state.values {
            if other.is_none_or(|other| other.values.get(variable) != Some(&value)) {
                let name = &self.map.variables[variable.0 as usize].name;
                text += &format!("\n        {name}#{} = {}", variable.0, show(terms, value));
            }
        }
        text
    }
}
