//! Calls, which are inlined.

use super::builtins::always_fails;
use super::declarations::{declared_name, derivations};
use super::inputs::Inputs;
use super::objects::first_number;
use super::operands::{Operand, Place};
use super::order::{Event, Resource};
use super::recursion::Recursion;
use super::scopes::{Entity, Local, Scope};
use super::statements::Jumps;
use super::types::{Kind, LONG, Type};
use super::{Key, Lowerer, Result, key};
use crate::memory::{DEPTH, SPAN};
use crate::{Call, Ending, Failure, Havoc, Refusal};
use goatherd_format::{BlockId, Node as Term, TermId};
use lang_c::ast::*;
use lang_c::span::Node;
use std::collections::BTreeSet;

/// One inlined call, or else the file.
#[derive(Default)]
pub struct Frame<'a> {
    /// Its index among the globals.
    pub function: Option<usize>,
    /// Its index among the inlined calls.
    pub call: usize,
    pub in_library: bool,
    /// It is a model that looks at the bytes of any object.
    pub is_bytewise: bool,
    /// At file scope: why the present declaration cannot be used.
    pub problem: Option<Refusal>,
    /// Each with a number of its own.
    pub scopes: Vec<(usize, Scope)>,
    pub locals: Vec<Local>,
    pub jumps: Jumps<'a>,
    pub result: Operand,
    pub exit: Option<BlockId>,
    pub alloca_sites: Vec<usize>,
    /// Its caller returns its result at once.
    pub is_tail: bool,
    pub tail_calls: BTreeSet<Key>,
    pub recursion: Option<Recursion>,
}

/// A parameter of a definition. An old-style one with no declaration is an `int`.
struct Formal<'a> {
    name: &'a str,
    specifiers: &'a [Node<DeclarationSpecifier>],
    declarator: Option<&'a Node<Declarator>>,
}

fn formals(definition: &FunctionDefinition) -> Vec<Formal<'_>> {
    match derivations(&definition.declarator.node).pop() {
        Some(DerivedDeclarator::Function(function)) => {
            let formals = function.node.parameters.iter().map(|parameter| {
                let declarator = parameter.node.declarator.as_ref();
                let name = declarator.map_or("", |declarator| declared_name(&declarator.node));
                Formal { name, specifiers: &parameter.node.specifiers, declarator }
            });
            formals.collect()
        }
        Some(DerivedDeclarator::KRFunction(names)) => {
            let formals = names.iter().map(|name| {
                let all = definition.declarations.iter().map(|declaration| &declaration.node);
                let mut declared =
                    all.flat_map(|all| all.declarators.iter().map(|one| (&all.specifiers[..], &one.node.declarator)));
                let found = declared.find(|(_, declarator)| declared_name(&declarator.node) == name.node.name);
                Formal {
                    name: &name.node.name,
                    specifiers: found.map_or(&[], |found| found.0),
                    declarator: found.map(|found| found.1),
                }
            });
            formals.collect()
        }
        _ => Vec::new(),
    }
}

impl<'a> Lowerer<'a, '_> {
    pub(super) fn signature(&self, function: &Type) -> Result<(Type, Option<Vec<Type>>)> {
        let Kind::Function(result, parameters) = &function.kind else {
            return self.refuse("a function is needed here");
        };
        Ok((Type::clone(result), parameters.as_deref().map(<[Type]>::to_vec)))
    }

    /// The parameters of a definition, with the types that a caller sees.
    fn parameters(
        &self,
        function: usize,
        definition: &'a FunctionDefinition,
    ) -> Result<Vec<(Formal<'a>, Option<Type>)>> {
        let formals = formals(definition).into_iter();
        Ok(match self.signature(&self.tables.globals[function].ty)?.1 {
            Some(types) => formals.zip(types.into_iter().map(Some)).collect(),
            None => formals.map(|formal| (formal, None)).collect(),
        })
    }

    pub(super) fn call_entry(&mut self, start: BlockId) -> Result<Inputs> {
        let name = &self.options.entry;
        let found = if let Some(Entity::Global(index)) = self.look_up(name)? { Some(index) } else { None };
        let Some((index, definition)) = found.and_then(|index| Some((index, self.tables.globals[index].definition?)))
        else {
            return Err(Refusal::new(format!("no function named `{name}` is defined")));
        };
        self.here = definition.node.declarator.span.start;
        self.start_label(start);
        let parameters = self.parameters(index, &definition.node)?;
        let typed = parameters.into_iter().map(|(formal, ty)| Some((formal.name, ty?))).collect::<Option<Vec<_>>>();
        let (arguments, inputs) =
            self.inputs(&typed.map_or_else(|| self.unsupported("an entry with old-style parameters"), Ok)?)?;
        self.input_variables = self.graph.variables.len();
        self.invoke(index, arguments, false)?;
        self.assume(TermId::FALSE, Ending::Returned);
        Ok(inputs)
    }

    pub(super) fn call(&mut self, call: &'a CallExpression) -> Result<Operand> {
        let direct = match &call.callee.node {
            Expression::Identifier(name) => match self.look_up(&name.node.name) {
                Err(_) if always_fails(&name.node.name) => return Ok(self.fail()),
                Ok(None) => Some(self.implicit_function(&name.node.name)?),
                Ok(Some(Entity::Global(index))) => self.tables.globals[index].ty.is_function().then_some(index),
                other => other.map(|_| None)?,
            },
            _ => None,
        };
        match direct.map(|index| self.tables.globals[index].name) {
            Some(name) if always_fails(name) => return Ok(self.fail()),
            Some("__VERIFIER_assert" | "assert") => self.mark_assertion(),
            _ => {}
        }
        let measured = self.objects.measured.take();
        let lower = |this: &mut Self, index| this.value(call.arguments.get(index).unwrap_or(&call.callee));
        let mut arguments =
            self.in_any_order(key(call), call.arguments.len() + usize::from(direct.is_none()), &lower)?;
        let (measured, own_sites) = (std::mem::replace(&mut self.objects.measured, measured), self.objects.sites.len());
        let (is_tail, events) = (self.frame.tail_calls.contains(&key(call)), self.events.len());
        let mut result = match (direct, arguments.pop_if(|_| direct.is_none())) {
            (Some(index), _) => self.invoke(index, arguments, is_tail)?,
            (None, pointer) => self.call_through(pointer.unwrap_or_default(), &arguments)?,
        };
        self.effects += 1;
        self.close_event(events, own_sites);
        if result.ty.target().is_some_and(|target| target.kind == Kind::Void) {
            result.fresh = own_sites..self.objects.sites.len();
            for site in result.fresh.clone() {
                let guess = measured.as_ref().and_then(|ty| self.layout(ty.innermost()).ok());
                self.objects.sites[site].guess = self.objects.sites[site].guess.or(guess);
            }
        }
        Ok(result)
    }

    /// Makes one event of a call. Its own variables and objects are nobody else's concern.
    fn close_event(&mut self, earlier: usize, first_site: usize) {
        let mut touches = BTreeSet::from_iter(self.events.drain(earlier..).flat_map(|event| event.touches));
        touches.retain(|&(resource, _)| match resource {
            Resource::Map(_, Some(object)) => object < first_number(first_site),
            _ => !matches!(resource, Resource::Local(_)),
        });
        self.events.push(Event { touches, values: None });
    }

    fn call_through(&mut self, pointer: Operand, arguments: &[Operand]) -> Result<Operand> {
        let (returned, parameters) = self.signature(&self.dereference(pointer.clone())?.ty)?;
        let (result, join) = (self.new_variables("", &returned, Place::Value)?, self.new_block());
        for target in self.tables.survey.targets.clone() {
            let (own_result, own) = self.signature(&self.tables.globals[target].ty)?;
            let alike =
                |(a, b): (&Vec<Type>, &Vec<Type>)| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_like(b));
            let takes_these = own.as_ref().is_none_or(|own| parameters.is_some() || own.len() == arguments.len());
            if own_result.is_like(&returned) && takes_these && own.as_ref().zip(parameters.as_ref()).is_none_or(alike) {
                let address = self.function_address(target);
                let others = self.fork(self.same_pointer(pointer.pointer(), address));
                let value = self.invoke(target, arguments.to_vec(), false)?;
                let value = self.convert(value, &returned)?;
                self.assign_all(&self.variables_of(&result), &value.words);
                self.jump(join);
                self.start(others);
            }
        }
        self.check_supported(self.terms.less(-SPAN, pointer.words[0]), "a call through a pointer of the input");
        // The function may be one that the survey has yet to find, so what follows is surveyed too.
        let was_reachable = self.is_reachable();
        self.check(TermId::FALSE, Failure::Call);
        self.start(join);
        self.survey_on(was_reachable);
        Ok(result)
    }

    /// Calls a function of the file: its definition, or else a built-in, or else a model.
    pub(super) fn invoke(&mut self, function: usize, arguments: Vec<Operand>, is_tail: bool) -> Result<Operand> {
        let global = self.tables.globals[function].clone();
        let (returned, declared) = self.signature(&global.ty)?;
        if always_fails(global.name) {
            self.fail();
            return self.new_variables("", &returned, Place::Value);
        }
        if let Some(definition) = global.definition {
            return self.inline(function, &definition.node, arguments, is_tail);
        }
        let mut types = declared.into_iter().flatten();
        let convert = |argument: Operand| match types.next() {
            Some(ty) if ty.integer().and(argument.ty.integer()).is_some() => self.convert(argument, &ty),
            _ => Ok(argument),
        };
        let arguments = arguments.into_iter().map(convert).collect::<Result<Vec<_>>>()?;
        let name = global.name.strip_prefix("__builtin_").unwrap_or(global.name);
        let result = match self.builtin(name, &arguments)? {
            None if global.name == "__builtin_expect" && arguments.len() == 2 => {
                self.convert(arguments[0].clone(), &LONG.into())?
            }
            Some(result) => result,
            None if !name.starts_with("__") && self.library_global(name)?.is_some() => self.model(name, arguments)?,
            None if !self.is_reachable() => return self.new_variables("", &returned, Place::Value),
            None if name.ends_with("setjmp") || name.ends_with("longjmp") => return self.unsupported("`setjmp`"),
            None => return self.refuse(format!("`{}` has no definition and no built-in model", global.name)),
        };
        if result.ty.kind == Kind::Void && returned.kind != Kind::Void && !global.is_implicit {
            return self.any_value(&returned, &Havoc::Uninitialised);
        }
        if global.is_implicit || (result.ty.is_like(&returned) && returned.integer().is_some()) {
            Ok(result)
        } else {
            self.convert(result, &returned)
        }
    }

    pub(super) fn model(&mut self, name: &str, arguments: Vec<Operand>) -> Result<Operand> {
        let Some(function) = self.library_global(name)? else { return self.refuse(format!("`{name}` has no model")) };
        if !name.starts_with("__") {
            self.note_model(name);
        }
        self.invoke(function, arguments, false)
    }

    pub(super) fn note_model(&mut self, name: &str) {
        if self.is_reachable() && !self.frame.in_library {
            self.models.insert(name.into());
        }
    }

    fn inline(
        &mut self,
        function: usize,
        definition: &'a FunctionDefinition,
        arguments: Vec<Operand>,
        is_tail: bool,
    ) -> Result<Operand> {
        let global = self.tables.globals[function].clone();
        let (returned, parameters) = (self.signature(&global.ty)?.0, self.parameters(function, definition)?);
        let is_variadic = matches!(derivations(&definition.declarator.node).pop(),
            Some(DerivedDeclarator::Function(function)) if function.node.ellipsis == Ellipsis::Some);
        if arguments.len() < parameters.len() || (arguments.len() > parameters.len() && !is_variadic) {
            return self.refuse(format!(
                "`{}` takes {} arguments, not {}",
                global.name,
                parameters.len(),
                arguments.len()
            ));
        }
        let is_tail = is_tail && (returned.is_like(&self.frame.result.ty) || self.frame.result.ty.kind == Kind::Void);
        let result = self.new_variables("", &returned, Place::Value)?;
        if !self.is_reachable() {
            return Ok(result);
        } else if self.callers.iter().chain([&self.frame]).any(|frame| frame.function == Some(function)) {
            return self.recursive_call(function, arguments, result, is_tail);
        }
        let (live, events, exit) = (self.live.len(), self.events.len(), self.new_block());
        let caller = self.frame.function.map(|_| self.frame.call);
        self.calls.push(Call { function: global.name.into(), position: self.unit.position(self.here), caller });
        let frame = Frame {
            function: Some(function),
            call: self.calls.len() - 1,
            in_library: global.in_library,
            is_bytewise: global.in_library && (global.name.starts_with("mem") || global.name.starts_with("__")),
            result: result.clone(),
            exit: Some(exit),
            is_tail,
            ..Frame::default()
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        let outcome = self.scoped(|this| this.function_body(function, definition, &parameters, arguments));
        self.fall_into(exit);
        self.frame.alloca_sites.clone().into_iter().for_each(|site| self.end_all_objects(site));
        self.resume_recursion(events);
        self.frame = self.callers.pop().unwrap_or_default();
        self.live.truncate(live);
        outcome.map(|()| result)
    }

    fn function_body(
        &mut self,
        function: usize,
        definition: &'a FunctionDefinition,
        parameters: &[(Formal<'a>, Option<Type>)],
        mut arguments: Vec<Operand>,
    ) -> Result<()> {
        let is_recursive = self.tables.survey.recursive.contains_key(&function);
        if is_recursive {
            let typed =
                parameters.iter().map(|(formal, ty)| Some((formal.name, ty.clone()?))).collect::<Option<Vec<_>>>();
            let Some(typed) = typed else { return self.unsupported("recursion with old-style parameters") };
            arguments = self.begin_recursion(&typed, arguments)?;
        }
        for ((formal, _), argument) in parameters.iter().zip(arguments) {
            let (id, ty) =
                (Key(formal.name.as_ptr().addr()), self.parameter_type(formal.specifiers, formal.declarator)?);
            let value = self.convert(argument, &ty)?;
            let is_assigned = self.tables.survey.assigned.get(&id) != Some(&false);
            let is_frozen = !is_assigned && value.words.iter().all(|&word| self.never_changes(word));
            self.tables.survey.assigned.entry(id).or_default();
            if !self.lives_in_memory(id, &ty) && (is_frozen || is_recursive) {
                let place = if is_recursive { Place::Local(id) } else { Place::Frozen(id) };
                self.bind(formal.name, Entity::Local(Operand::new(ty, place, value.words)));
            } else {
                let local = self.new_local(id, formal.name, ty)?;
                self.initialise(&local, &vec![(0, value)])?;
            }
        }
        self.statement(&definition.statement, true)?;
        if let Some(label) = self.frame.jumps.pending.keys().next() {
            return self.refuse(format!("the label `{label}` is not defined"));
        }
        self.return_statement(None)
    }

    fn never_changes(&self, word: TermId) -> bool {
        match self.terms.node(word) {
            Term::Apply(symbol, _) => symbol > DEPTH && (symbol.0 as usize) < self.input_variables,
            _ => self.terms.as_constant(word).is_some(),
        }
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a Node<Expression>>) -> Result<()> {
        let (result, mut is_truth_value) = (self.frame.result.clone(), false);
        if let Some(value) = value {
            self.find_tail_calls(value)?;
            let value = self.value(value)?;
            let value = self.convert(value, &result.ty)?;
            is_truth_value = self.number(&value).is_ok_and(|number| number.fits((0, 1)));
            self.assign_all(&self.variables_of(&result), &value.words);
        } else if result.place == Place::Copy {
            self.check_supported(TermId::FALSE, "a missing return value that holds an array");
        } else if result.ty.kind != Kind::Void && (self.callers.len() > 1 || self.frame.recursion.is_some()) {
            self.havoc_variables(&result, &Havoc::Uninitialised);
        }
        if self.is_reachable() && !is_truth_value && self.frame.recursion.is_some() {
            self.tables.survey.wide_results.extend(self.frame.function);
        }
        self.end_locals(0);
        self.frame.exit.inspect(|&exit| self.jump(exit));
        Ok(())
    }
}
