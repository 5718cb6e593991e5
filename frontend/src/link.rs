//! Which definition each function and global stands for, across files and with replacements applied.

use crate::library;
use crate::refusal::{Cause, Construct, Refusal, Result, invalid};
use crate::typed::{Definitions, Function, FunctionId, Global, GlobalId, Kind, Length, Linkage, Origin, Records, Type};
use goatherd_format::{Options, Replacement};
use std::collections::BTreeMap;

pub struct Linked<'d> {
    pub definitions: &'d Definitions,
    pub entry: FunctionId,
    /// By id: the definition in a file, or else the first declaration.
    functions: Vec<Result<FunctionId>>,
    globals: Vec<Result<GlobalId>>,
    stand_ins: BTreeMap<FunctionId, FunctionId>,
    library_functions: BTreeMap<&'d str, FunctionId>,
    library_globals: BTreeMap<&'d str, GlobalId>,
}

pub fn link<'d>(definitions: &'d Definitions, options: &Options) -> Result<Linked<'d>> {
    let Definitions { functions, globals, .. } = definitions;
    let function_entries = functions.iter().map(|function| Entry {
        linkage: &function.linkage,
        is_defined: function.definition.is_some(),
        inline_text: function.definition.as_ref().and_then(|definition| definition.inline_text.as_deref()),
    });
    let global_entries = globals.iter().map(|global| Entry {
        linkage: &global.linkage,
        is_defined: global.is_defined,
        inline_text: None,
    });
    let (function_entries, global_entries): (Vec<_>, Vec<_>) = (function_entries.collect(), global_entries.collect());
    let mut linked = Linked {
        definitions,
        entry: FunctionId(0),
        functions: resolve(definitions, &function_entries).map(|index| index.map(FunctionId)).collect(),
        globals: resolve(definitions, &global_entries).map(|index| index.map(GlobalId)).collect(),
        stand_ins: BTreeMap::new(),
        library_functions: in_library(&function_entries).map(|(name, index)| (name, FunctionId(index))).collect(),
        library_globals: in_library(&global_entries).map(|(name, index)| (name, GlobalId(index))).collect(),
    };
    linked.entry = linked.defined(&options.entry)?;
    options.replacements.iter().try_for_each(|replacement| linked.replace(replacement))?;
    Ok(linked)
}

/// What linking needs to know of a function or a global.
struct Entry<'d> {
    linkage: &'d Linkage,
    is_defined: bool,
    inline_text: Option<&'d str>,
}

/// Of several with one name the first is listed last, since the others are instances of a generic model.
fn in_library<'d>(entries: &[Entry<'d>]) -> impl Iterator<Item = (&'d str, usize)> {
    let own = entries.iter().enumerate().filter(|(_, entry)| entry.linkage.origin == Origin::Library);
    own.map(|(index, entry)| (entry.linkage.name.as_str(), index)).rev()
}

/// For each entry, the index of the one that stands for its symbol.
fn resolve(definitions: &Definitions, entries: &[Entry]) -> impl Iterator<Item = Result<usize>> {
    let symbol = |entry: &Entry| entry.linkage.symbol.clone().filter(|_| entry.linkage.origin != Origin::Library);
    let mut chosen: BTreeMap<String, Result<usize>> = BTreeMap::new();
    for (index, entry) in entries.iter().enumerate() {
        let Some(symbol) = symbol(entry) else { continue };
        let choice = chosen.entry(symbol).or_insert(Ok(index));
        let Ok(earlier) = choice.clone() else { continue };
        let is_copy = entry.inline_text.is_some() && entry.inline_text == entries[earlier].inline_text;
        if let Some(refusal) = definitions.refused.get(&entry.linkage.name) {
            *choice = Err(refusal.clone());
        } else if entry.is_defined && !entries[earlier].is_defined {
            *choice = Ok(index);
        } else if entry.is_defined && earlier != index && !is_copy {
            let (name, first) = (&entry.linkage.name, &entries[earlier].linkage.position);
            *choice = Err(Refusal::at(&entry.linkage.position, format!("`{name}` is defined twice; first at {first}")));
        }
    }
    entries.iter().enumerate().map(move |(index, entry)| {
        if is_captured(definitions, entry.linkage) {
            let refusal = Refusal::unsupported(Construct::Assembly, "an assembler name that is also that of a static");
            return Err(refusal.or_at(&entry.linkage.position));
        }
        let symbol = symbol(entry);
        let name = symbol.as_ref().unwrap_or(&entry.linkage.name);
        match definitions.refused.get(name).filter(|_| entry.linkage.origin != Origin::Library) {
            Some(refusal) => Err(refusal.clone()),
            None => symbol.map_or(Ok(index), |symbol| chosen[&symbol].clone()),
        }
    })
}

/// Whether the assembler would bind an assembler name to a static of the same file.
fn is_captured(definitions: &Definitions, labelled: &Linkage) -> bool {
    let Some(label) = labelled.symbol.as_ref().filter(|&symbol| *symbol != labelled.name) else { return false };
    let functions = definitions.functions.iter().map(|function| &function.linkage);
    let mut all = functions.chain(definitions.globals.iter().map(|global| &global.linkage));
    all.any(|other| other.origin == labelled.origin && other.symbol.is_none() && other.name == *label)
}

impl<'d> Linked<'d> {
    pub fn records(&self) -> &'d Records {
        &self.definitions.records
    }

    /// The functions of the files that have this name, the harness's first.
    fn named(&self, name: &str) -> impl Iterator<Item = (FunctionId, &'d Function)> {
        let all = self.definitions.functions.iter().enumerate().map(|(index, function)| (FunctionId(index), function));
        all.filter(move |(_, function)| function.linkage.name == name && function.linkage.origin != Origin::Library)
    }

    fn defined(&self, name: &str) -> Result<FunctionId> {
        self.definitions.refused.get(name).cloned().map_or(Ok(()), Err)?;
        let is_visible = |linkage: &Linkage| linkage.origin == Origin::File(0) || linkage.symbol.is_some();
        match self.named(name).find(|(_, function)| function.definition.is_some() && is_visible(&function.linkage)) {
            Some((id, _)) => self.functions[id.0].clone(),
            None => invalid(format!("no function named `{name}` is defined")),
        }
    }

    fn replace(&mut self, Replacement { function: name, stand_in }: &Replacement) -> Result<()> {
        let cannot = |reason: &str| format!("cannot replace `{name}` by `{stand_in}`: {reason}");
        let stand_in =
            self.defined(stand_in).map_err(|refusal| Refusal { message: cannot(&refusal.message), ..refusal })?;
        let replaced: Vec<_> = self.named(name).collect();
        if library::always_fails(name) || replaced.iter().any(|&(id, _)| id == self.entry) {
            return invalid(cannot("the entry and the functions that fail stay as they are"));
        } else if replaced.is_empty() {
            return invalid(cannot("no file declares or calls a function of that name"));
        }
        for (id, function) in replaced {
            if !are_interchangeable(self.records(), &function.ty, &self.definitions.function(stand_in).ty) {
                return Err(Refusal::at(&function.linkage.position, cannot("their types differ")));
            } else if self.stand_ins.insert(id, stand_in).is_some_and(|earlier| earlier != stand_in) {
                return invalid(cannot("it has another stand-in"));
            }
        }
        Ok(())
    }

    /// What a use of the function means in the body of `user`, or outside any function.
    pub fn function(&self, id: FunctionId, user: Option<FunctionId>) -> Result<FunctionId> {
        match self.stand_ins.get(&id) {
            Some(&stand_in) if Some(stand_in) != user => Ok(stand_in),
            _ => self.functions[id.0].clone().map_err(Refusal::for_uses),
        }
    }

    pub fn global(&self, id: GlobalId) -> Result<&'d Global> {
        let (declared, defined) = (
            self.definitions.global(id),
            self.definitions.global(self.globals[id.0].clone().map_err(Refusal::for_uses)?),
        );
        if are_same_object(self.records(), &declared.variable.ty, &defined.variable.ty) {
            return Ok(defined);
        }
        let message = format!("`{}` has another type at {}", declared.linkage.name, defined.linkage.position);
        Err(Refusal::new(message).because(Cause::Unsupported(Construct::Mismatch)))
    }

    /// Any function of the library, static or not.
    pub fn library_function(&self, name: &str) -> Option<FunctionId> {
        self.library_functions.get(name).copied()
    }

    pub fn library_global(&self, name: &str) -> Option<&'d Global> {
        self.library_globals.get(name).map(|&id| self.definitions.global(id))
    }

    pub fn is_defined_in_a_file(&self, name: &str) -> bool {
        self.named(name).any(|(_, function)| function.definition.is_some())
    }

    /// The library's function with the symbol of this one.
    pub fn model_of(&self, function: &Function) -> Option<FunctionId> {
        let model = self.library_function(function.linkage.symbol.as_ref()?)?;
        self.definitions.function(model).linkage.symbol.is_some().then_some(model)
    }
}

/// Whether a call of one can go to the other. A type without a prototype leaves the arguments to each call.
pub fn are_interchangeable(records: &Records, first: &Type, second: &Type) -> bool {
    let (Some(first), Some(second)) = (first.signature(), second.signature()) else { return false };
    let are_alike = |(own, other): (&Vec<Type>, &Vec<Type>)| {
        own.len() == other.len() && own.iter().zip(other).all(|(own, other)| records.are_alike(own, other))
    };
    records.are_alike(&first.result, &second.result)
        && first.parameters.as_ref().zip(second.parameters.as_ref()).is_none_or(are_alike)
}

fn are_same_object(records: &Records, declared: &Type, defined: &Type) -> bool {
    let are_alike = match (&declared.kind, &defined.kind) {
        (Kind::Array(own, Length::Unknown), Kind::Array(other, _)) => records.are_alike(own, other),
        // Only its address can be used.
        (Kind::Record(_), Kind::Record(_)) if records.is_opaque(declared) => true,
        _ => records.are_alike(declared, defined),
    };
    are_alike && (declared.is_const || !defined.is_const)
}
