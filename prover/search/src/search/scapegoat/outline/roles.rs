//! Works out which of the front end's temporaries hold halves of pointers.

use super::assignments;
use goatherd_format::{Node, Program, Symbol, TermId, Terms};
use goatherd_frontend::{SourceMap, VariableRole, memory};

/// The map, with the role of `Object` or `Offset` for each temporary that is copied to or from one.
pub fn with_pointer_roles(program: &Program, map: &SourceMap) -> SourceMap {
    let mut map = map.clone();
    let copies = assignments(program).filter(|&(_, variable, _)| program.arities[variable.0 as usize] == 0);
    let copies: Vec<(Symbol, Symbol)> =
        copies.filter_map(|(_, variable, value)| Some((variable, source(&program.terms, value)?))).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (to, from) in copies.iter().flat_map(|&(to, from)| [(to, from), (from, to)]) {
            if let Some(half) = half(&map, from)
                && map.variables[to.0 as usize].role == VariableRole::Internal
                && map.variables[to.0 as usize].havoc.is_none()
            {
                map.variables[to.0 as usize].role = half;
                has_changed = true;
            }
        }
    }
    map
}

/// The variable or map that a value is read from.
fn source(terms: &Terms, value: TermId) -> Option<Symbol> {
    if let Node::Apply(symbol, _) = terms.node(value) { Some(*symbol) } else { None }
}

fn half(map: &SourceMap, symbol: Symbol) -> Option<VariableRole> {
    match (symbol, map.variables[symbol.0 as usize].role) {
        (memory::POINTER_OBJECT, _) => Some(VariableRole::Object),
        (memory::POINTER_OFFSET, _) => Some(VariableRole::Offset),
        (_, VariableRole::Saved(variable)) => half(map, variable),
        (_, role @ (VariableRole::Object | VariableRole::Offset)) => Some(role),
        _ => None,
    }
}
