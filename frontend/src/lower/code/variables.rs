//! The variables of the program being built.

use crate::map::{Variable, VariableRole};
use goatherd_format::Symbol;

#[derive(Default)]
pub struct Variables {
    /// By symbol.
    pub all: Vec<Variable>,
    pub arities: Vec<u8>,
    /// Those that a recursive call must keep.
    pub live: Vec<Symbol>,
}

impl Variables {
    /// `call` is `None` for one that lasts the whole run, so that recursion does not restore it.
    pub fn add(&mut self, name: String, role: VariableRole, arity: u8, call: Option<usize>) -> Symbol {
        let symbol = Symbol(self.all.len() as u32);
        self.all.push(Variable { name, call, role, havoc: None });
        self.arities.push(arity);
        self.live.extend(call.map(|_| symbol));
        symbol
    }

    /// Makes the last `count` variables last the whole run.
    pub fn make_global(&mut self, count: usize) {
        for symbol in self.live.drain(self.live.len() - count..) {
            self.all[symbol.0 as usize].call = None;
        }
    }

    pub fn get(&mut self, symbol: Symbol) -> &mut Variable {
        &mut self.all[symbol.0 as usize]
    }
}
