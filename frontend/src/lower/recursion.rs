//! A call of a function that is already being inlined jumps back to its start. Unless it is a tail call, it first saves
//! the live variables in maps from the depth of recursion, and the function's exit branches back to restore them.

use super::*;

#[derive(Clone)]
pub struct Recursion {
    head: BlockId,
    /// The variables that receive the arguments.
    parameters: Vec<Operand>,
    /// Holds 0 in the outermost call, or else one more than an index of `resumes`.
    return_address: Symbol,
    resumes: Vec<BlockId>,
    /// The number of live variables that belong to callers.
    first_live: usize,
}

impl<'a> Lowerer<'a> {
    /// Notes the calls after which the function has nothing to do but return their result.
    pub fn find_tail_calls(&mut self, expression: Expr<'a>) -> Result<()> {
        let (returned, survey) = (self.frame.result.ty.clone(), &self.survey);
        let Some(function) = self.frame.function.filter(|_| !survey.recursive.is_empty()) else { return Ok(()) };
        let own_name = self.globals[function].name;
        let gives_truth = !survey.wide_results.contains(&function) && returned.integer().is_some();
        // Where only the truth of a call is returned, it must be of a function that gives no other values.
        let mut pending = vec![(expression, false)];
        while let Some((expression, only_truth)) = pending.pop() {
            match &expression.node {
                Expression::Call(call) if !only_truth || identifier(&call.node.callee) == Some(own_name) => {
                    self.frame.tail_calls.insert(key(&call.node));
                }
                Expression::Conditional(choice) => {
                    let ty = self.unevaluated(|this| this.type_of(expression)).0?;
                    let keeps_value = ty.is_like(&returned) || returned.kind == Kind::Void;
                    let arms = [&*choice.node.then_expression, &*choice.node.else_expression];
                    let arms = arms.map(|arm| (arm, only_truth || !keeps_value));
                    pending.extend(arms.into_iter().filter(|_| keeps_value || gives_truth));
                }
                _ => pending.extend(logical(expression).filter(|_| gives_truth).map(|(both, _)| (&*both.rhs, true))),
            }
        }
        Ok(())
    }

    /// Gives the arguments as the body sees them, in this call and in the recursive ones.
    pub fn begin_recursion(&mut self, formals: &[(&str, Type)], arguments: Vec<Operand>) -> Result<Vec<Operand>> {
        let (first_live, return_address, head) = (self.graph.live.len(), self.temporary(), self.new_block());
        let parameters = formals.iter().map(|(name, ty)| self.new_variables(name, ty, Place::Value));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        self.pass_arguments(&parameters, arguments)?;
        self.assign(return_address, TermId::ZERO);
        self.start_label(head);
        let recursion = Recursion { head, parameters, return_address, resumes: Vec::new(), first_live };
        Ok(self.frame.recursion.insert(recursion).parameters.clone())
    }

    fn pass_arguments(&mut self, parameters: &[Operand], arguments: Vec<Operand>) -> Result<()> {
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            variables.extend(self.variables_of(parameter));
            values.extend(self.convert(argument, &parameter.ty)?.words);
        }
        self.assign_all(&variables, &values);
        Ok(())
    }

    /// `result` has the variables that were made last.
    pub fn recurse(&mut self, callee: usize, arguments: Vec<Operand>, result: &Operand, is_tail: bool) -> Result<()> {
        let touches = self.survey.recursive.entry(callee).or_default().clone();
        self.events.push(Event { touches, values: None });
        let frames = Vec::from_iter(self.frames().skip_while(|frame| frame.function != Some(callee)));
        // Without it, the survey has just changed and the pass will not count.
        let Some(recursion) = frames[0].recursion.clone() else { return Ok(()) };
        // A tail call abandons the frames between, so none may have work left or objects to end.
        let have_no_work = frames[1..].iter().all(|frame| frame.is_tail && frame.recursion.is_none());
        let have_no_objects = frames.iter().flat_map(|frame| &frame.locals).all(|local| local.site.is_none());
        let (returned, owner) = (frames[0].result.clone(), self.callers.len() + 1 - frames.len());
        if is_tail && have_no_work && have_no_objects {
            self.pass_arguments(&recursion.parameters, arguments)?;
            self.jump(recursion.head);
            return Ok(());
        }
        let results = self.variables_of(result);
        let live = self.graph.live[recursion.first_live..self.graph.live.len() - results.len()].to_vec();
        let (resume, counter) = (self.new_block(), self.graph.stack_depth.unwrap_or_else(|| self.new_counter()));
        let depth = self.terms.symbol(*self.graph.stack_depth.insert(counter));
        for &variable in &live {
            let (map, is_top) = (self.saved_map(variable), self.terms.equal(self.terms.argument(0), depth));
            self.assign(map, self.terms.update(map, 1, is_top, self.terms.symbol(variable)));
        }
        self.assign(counter, self.terms.add(depth, 1));
        self.pass_arguments(&recursion.parameters, arguments)?;
        self.assign(recursion.return_address, self.terms.constant(recursion.resumes.len() as i128 + 1));
        self.jump(recursion.head);
        let frame = self.callers.get_mut(owner).unwrap_or(&mut self.frame);
        frame.recursion.iter_mut().for_each(|recursion| recursion.resumes.push(resume));

        self.start_label(resume);
        self.assign_all(&results, &returned.words);
        self.assign(counter, self.terms.subtract(depth, 1));
        for variable in live {
            let map = self.saved_map(variable);
            self.assign(variable, self.terms.apply(map, &[depth]));
        }
        Ok(())
    }

    fn saved_map(&mut self, variable: Symbol) -> Symbol {
        self.graph.saved.get(&variable).copied().unwrap_or_else(|| {
            let name = self.graph.variables[variable.0 as usize].name.clone();
            let map = self.new_variable(name, VariableRole::Saved(variable), 1);
            self.make_global(1);
            *self.graph.saved.entry(variable).or_insert(map)
        })
    }

    /// At a function's exit: goes back to the recursive call that is waiting, if one is.
    pub fn resume_recursion(&mut self, earlier_events: usize) {
        let (Some(recursion), Some(function)) = (self.frame.recursion.take(), self.frame.function) else { return };
        for (address, resume) in (1..).zip(recursion.resumes) {
            let rest = self.new_block();
            self.branch(self.terms.equal(self.terms.symbol(recursion.return_address), address), resume, rest);
            self.start(rest);
        }
        // The numbers of variables and objects may differ in the next pass.
        let touches = self.events[earlier_events..].iter().flat_map(|event| &event.touches);
        let lasting = touches.filter_map(|&(resource, write)| match resource {
            Resource::Local(_) => None,
            Resource::Map(map, _) => Some((Resource::Map(map, None), write)),
            _ => Some((resource, write)),
        });
        self.survey.recursive.entry(function).or_default().extend(lasting);
    }
}
