//! Calls, which are inlined.

use super::*;

pub type Code<'a> = &'a FunctionDefinition;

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
    /// Inside the operands of an assignment: the places that they change, by the operand that names each.
    pub side_effects: Option<Vec<(Key, Operand)>>,
}

/// The name and the declaration of each parameter of a definition.
fn formals(definition: Code<'_>) -> Vec<(&str, &ParameterDeclaration)> {
    let Some(DerivedDeclarator::Function(function)) = derivations(&definition.declarator.node).pop() else {
        return Vec::new();
    };
    function.node.parameters.iter().map(|parameter| (parameter_name(&parameter.node), &parameter.node)).collect()
}

impl<'a> Lowerer<'a> {
    pub fn frames(&self) -> impl Iterator<Item = &Frame<'a>> {
        self.callers.iter().chain([&self.frame])
    }

    fn signature(&self, function: &Type) -> Result<(Type, Option<Rc<[Type]>>)> {
        match &function.kind {
            Kind::Function(result, parameters) => Ok((Type::clone(result), parameters.clone())),
            _ => self.refuse("a function is needed here"),
        }
    }

    /// The names of a definition's parameters, with the types that a caller sees.
    pub fn parameters(&self, function: usize) -> Result<Vec<(&'a str, Type)>> {
        let Global { ty, definition, .. } = &self.globals[function];
        let names = definition.iter().flat_map(|definition| formals(definition)).map(|(name, _)| name);
        Ok(names.zip(self.signature(ty)?.1.unwrap_or_default().to_vec()).collect())
    }

    pub fn call_entry(&mut self, start: BlockId) -> Result<Inputs> {
        let name = &self.options.entry;
        let found = if let Some(Entity::Global(index)) = self.look_up(name)? { Some(index) } else { None };
        let defined = found.and_then(|index| Some((index, self.globals[index].definition?)));
        let (index, code) = defined.ok_or_else(|| Refusal::new(format!("no function named `{name}` is defined")))?;
        self.here = code.declarator.span.start;
        self.start_label(start);
        let (arguments, inputs) = self.inputs(&self.parameters(index)?)?;
        self.graph.input_variables = self.graph.variables.len();
        self.invoke(index, arguments, false)?;
        self.assume(TermId::FALSE, Ending::Returned);
        Ok(inputs)
    }

    pub fn call(&mut self, call: &'a CallExpression) -> Result<Operand> {
        let name = identifier(&call.callee).unwrap_or_default();
        let direct = match self.look_up(name) {
            Ok(Some(Entity::Local(_))) => None,
            _ if always_fails(name) => return self.fail(&Type::default()),
            Ok(None) if !name.is_empty() => Some(self.implicit_function(name)?),
            Ok(Some(Entity::Global(index))) => self.globals[index].ty.is_function().then_some(index),
            _ => None,
        };
        if matches!(name, "__VERIFIER_assert" | "assert") {
            self.mark_assertion();
        }
        let (measured, count) = (self.objects.measured.take(), call.arguments.len() + usize::from(direct.is_none()));
        let lower = |this: &mut Self, index| this.value(call.arguments.get(index).unwrap_or(&call.callee));
        let mut arguments = self.in_any_order(key(call), count, true, &lower)?;
        let (measured, own_sites) = (replace(&mut self.objects.measured, measured), self.objects.sites.len());
        let (is_tail, events) = (self.frame.tail_calls.contains(&key(call)), self.events.len());
        let mut result = match direct {
            Some(index) => self.invoke(index, arguments, is_tail)?,
            None => self.call_through(arguments.pop().unwrap_or_default(), &arguments)?,
        };
        self.effects += 1;
        self.close_event(events, own_sites);
        if result.ty.target().is_some_and(|target| target.kind == Kind::Void) {
            result.fresh = own_sites..self.objects.sites.len();
            let guess = measured.and_then(|ty| self.layout(ty.innermost()).ok());
            self.objects.sites[own_sites..].iter_mut().for_each(|site| site.guess = site.guess.or(guess));
        }
        Ok(result)
    }

    fn fail(&mut self, returned: &Type) -> Result<Operand> {
        self.check(TermId::FALSE, Failure::Assertion);
        self.new_variables("", returned, Place::Value)
    }

    /// Makes one event of a call. Its own variables and objects are nobody else's concern.
    fn close_event(&mut self, earlier: usize, first_site: usize) {
        let mut touches = BTreeSet::from_iter(self.events.drain(earlier..).flat_map(|event| event.touches));
        touches.retain(|&(resource, _)| match resource {
            Resource::Map(_, Some(object)) => object < first_number(first_site),
            _ => !matches!(resource, Resource::Local(_) | Resource::Jump),
        });
        self.events.push(Event { touches, values: None });
    }

    fn call_through(&mut self, pointer: Operand, arguments: &[Operand]) -> Result<Operand> {
        let (returned, parameters) = self.signature(&self.dereference(pointer.clone())?.ty)?;
        let (result, join) = (self.new_variables("", &returned, Place::Value)?, self.new_block());
        for target in self.survey.targets.clone() {
            let (own_result, own) = self.signature(&self.globals[target].ty)?;
            let alike = |(a, b): (&[Type], &[Type])| a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_like(b));
            if own_result.is_like(&returned) && own.as_deref().zip(parameters.as_deref()).is_none_or(alike) {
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
    pub fn invoke(&mut self, function: usize, arguments: Vec<Operand>, is_tail: bool) -> Result<Operand> {
        let global = self.globals[function].clone();
        let (returned, declared) = self.signature(&global.ty)?;
        if always_fails(global.name) {
            return self.fail(&returned);
        } else if let Some(definition) = global.definition {
            return self.inline(function, definition, arguments, is_tail);
        }
        let mut types = declared.iter().flat_map(|types| types.iter());
        let convert = |argument: Operand| match types.next() {
            Some(ty) if ty.integer().and(argument.ty.integer()).is_some() => self.convert(argument, ty),
            _ => Ok(argument),
        };
        let arguments = arguments.into_iter().map(convert).collect::<Result<Vec<_>>>()?;
        let name = global.name.strip_prefix("__builtin_").unwrap_or(global.name);
        let result = match self.builtin(name, &arguments)? {
            Some(result) => result,
            None if !name.starts_with("__") && self.library_global(name)?.is_some() => self.model(name, arguments)?,
            None if global.name == "__builtin_expect" => self.model(global.name, arguments)?,
            // Its type may matter even here, and gcc may know it without a declaration.
            None if !self.is_reachable() && !global.is_implicit => {
                return self.new_variables("", &returned, Place::Value);
            }

            None => return self.refuse(format!("`{}` has no definition and no built-in model", global.name)),
        };
        if global.is_implicit || result.ty.kind == Kind::Void { Ok(result) } else { self.convert(result, &returned) }
    }

    pub fn model(&mut self, name: &str, arguments: Vec<Operand>) -> Result<Operand> {
        let Some(function) = self.library_global(name)? else { return self.refuse(format!("`{name}` has no model")) };
        self.note_model(name);
        self.invoke(function, arguments, false)
    }

    pub fn note_model(&mut self, name: &str) {
        if self.is_reachable() && !self.frame.in_library && !name.starts_with("__") {
            self.graph.models.insert(name.into());
        }
    }

    fn inline(&mut self, function: usize, code: Code<'a>, arguments: Vec<Operand>, is_tail: bool) -> Result<Operand> {
        let global = self.globals[function].clone();
        let (returned, needed) = (self.signature(&global.ty)?.0, self.parameters(function)?.len());
        self.require(arguments.len() >= needed, &format!("`{}` takes {needed} arguments", global.name))?;
        let is_tail = is_tail && (returned.is_like(&self.frame.result.ty) || self.frame.result.ty.kind == Kind::Void);
        let result = self.new_variables("", &returned, Place::Value)?;
        if !self.is_reachable() {
            return Ok(result);
        } else if self.frames().any(|frame| frame.function == Some(function)) {
            return self.recurse(function, arguments, &result, is_tail).map(|()| result);
        }
        let (live, events, exit) = (self.graph.live.len(), self.events.len(), self.new_block());
        let caller = self.frame.function.map(|_| self.frame.call);
        self.graph.calls.push(Call { function: global.name.into(), position: self.lines.position(self.here), caller });
        let frame = Frame {
            function: Some(function),
            call: self.graph.calls.len() - 1,
            in_library: global.in_library,
            is_bytewise: global.in_library && (global.name.starts_with("mem") || global.name.starts_with("__")),
            result: result.clone(),
            exit: Some(exit),
            is_tail,
            ..Frame::default()
        };
        self.callers.push(replace(&mut self.frame, frame));
        let outcome = self.scoped(|this| this.function_body(function, code, arguments));
        self.fall_into(exit);
        self.frame.alloca_sites.clone().into_iter().for_each(|site| self.end_all_objects(site));
        self.resume_recursion(events);
        self.frame = self.callers.pop().unwrap_or_default();
        self.graph.live.truncate(live);
        outcome.map(|()| result)
    }

    fn function_body(&mut self, function: usize, code: Code<'a>, mut arguments: Vec<Operand>) -> Result<()> {
        let is_recursive = self.survey.recursive.contains_key(&function);
        if is_recursive {
            arguments = self.begin_recursion(&self.parameters(function)?, arguments)?;
        }
        arguments.truncate(self.parameters(function)?.len());
        for ((name, formal), argument) in formals(code).into_iter().zip(arguments) {
            let (events, id, ty) = (self.events.len(), key(formal), self.parameter_type(formal)?);
            self.exclude(self.events[events..].iter().any(Event::writes), "a side effect in a parameter's type")?;
            let value = self.convert(argument, &ty)?;
            let is_assigned = self.survey.assigned.get(&id) != Some(&false);
            let is_frozen = !is_assigned && value.words.iter().all(|&word| self.never_changes(word));
            self.survey.assigned.entry(id).or_default();
            if !self.lives_in_memory(id, &ty) && (is_frozen || is_recursive) {
                let place = if is_recursive { Place::Local(id) } else { Place::Frozen(id) };
                self.bind(name, Entity::Local(Operand::new(ty, place, value.words)));
            } else {
                let local = self.new_local(id, name, ty)?;
                self.initialise(&local, &[(0, value)])?;
            }
        }
        self.statement(&code.statement, true)?;
        let Some(label) = self.frame.jumps.pending.keys().next() else { return self.return_statement(None) };
        self.refuse(format!("the label `{label}` is not defined"))
    }

    fn never_changes(&self, word: TermId) -> bool {
        match self.terms.node(word) {
            Term::Apply(symbol, _) => symbol > DEPTH && (symbol.0 as usize) < self.graph.input_variables,
            _ => self.terms.as_constant(word).is_some(),
        }
    }

    pub fn return_statement(&mut self, value: Option<Expr<'a>>) -> Result<()> {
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
            self.survey.wide_results.extend(self.frame.function);
        }
        self.end_locals(0);
        self.frame.exit.inspect(|&exit| self.jump(exit));
        Ok(())
    }
}
