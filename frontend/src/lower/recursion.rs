//! A call of a function that is already being inlined jumps back to its start. Unless it is a tail call, it first saves
//! the live variables in maps from the depth of recursion, and the function's exit branches back to restore them.

use super::operands::{Operand, Place};
use super::order::{Event, Resource};
use super::types::{Kind, Type};
use super::{Lowerer, Result, key};
use crate::VariableRole;
use goatherd_format::{BlockId, Symbol, TermId};
use lang_c::ast::{BinaryOperator, Expression};
use lang_c::span::Node;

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

impl<'a> Lowerer<'a, '_> {
    /// Notes the calls after which the function has nothing to do but return their result.
    pub(super) fn find_tail_calls(&mut self, expression: &'a Node<Expression>) -> Result<()> {
        let (returned, survey) = (self.frame.result.ty.clone(), &self.tables.survey);
        let Some(function) = self.frame.function.filter(|_| !survey.recursive.is_empty()) else { return Ok(()) };
        let gives_truth = !survey.wide_results.contains(&function) && returned.integer().is_some();
        let mut pending = vec![(expression, false)];
        while let Some((expression, needs_truth)) = pending.pop() {
            match &expression.node {
                Expression::Call(call) => {
                    let own_name = self.tables.globals[function].name;
                    let is_own =
                        matches!(&call.node.callee.node, Expression::Identifier(name) if name.node.name == own_name);
                    self.frame.tail_calls.extend((!needs_truth || is_own).then_some(key(&call.node)));
                }
                Expression::Comma(list) => pending.extend(list.last().map(|last| (last, needs_truth))),
                Expression::Conditional(choice) => {
                    // Its type must not change the value of an arm that has the returned type.
                    let ty = self.unevaluated(|this| this.type_of(expression)).0?;
                    if ty.is_like(&returned) || returned.kind == Kind::Void || (gives_truth && ty.integer().is_some()) {
                        let needs_truth = needs_truth || !(ty.is_like(&returned) || returned.kind == Kind::Void);
                        pending.extend([
                            (&*choice.node.then_expression, needs_truth),
                            (&*choice.node.else_expression, needs_truth),
                        ]);
                    }
                }
                Expression::BinaryOperator(binary)
                    if gives_truth
                        && matches!(
                            binary.node.operator.node,
                            BinaryOperator::LogicalAnd | BinaryOperator::LogicalOr
                        ) =>
                {
                    pending.push((&binary.node.rhs, true));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Gives the arguments as the body sees them, in this call and in the recursive ones.
    pub(super) fn begin_recursion(
        &mut self,
        formals: &[(&str, Type)],
        arguments: Vec<Operand>,
    ) -> Result<Vec<Operand>> {
        let (first_live, return_address, head) = (self.live.len(), self.temporary(), self.new_block());
        let parameters = formals.iter().map(|(name, ty)| self.new_variables(name, ty, Place::Value));
        let parameters = parameters.collect::<Result<Vec<_>>>()?;
        self.pass(&parameters, arguments)?;
        self.assign(return_address, TermId::ZERO);
        self.start_label(head);
        let resumes = Vec::new();
        self.frame.recursion =
            Some(Recursion { head, parameters: parameters.clone(), return_address, resumes, first_live });
        Ok(parameters)
    }

    fn pass(&mut self, parameters: &[Operand], arguments: Vec<Operand>) -> Result<()> {
        let (mut variables, mut values) = (Vec::new(), Vec::new());
        for (parameter, argument) in parameters.iter().zip(arguments) {
            variables.extend(self.variables_of(parameter));
            values.extend(self.convert(argument, &parameter.ty)?.words);
        }
        self.assign_all(&variables, &values);
        Ok(())
    }

    /// `result` has new variables for the result.
    pub(super) fn recursive_call(
        &mut self,
        function: usize,
        arguments: Vec<Operand>,
        result: Operand,
        is_tail: bool,
    ) -> Result<Operand> {
        let touches = self.tables.survey.recursive.entry(function).or_default().clone();
        self.events.push(Event { touches, values: None });
        let frames = self.callers.iter_mut().chain([&mut self.frame]);
        let mut frames: Vec<_> = frames.skip_while(|frame| frame.function != Some(function)).collect();
        // A tail call abandons the frames between, so none may have work left or objects to end.
        let is_tail = is_tail
            && frames[1..].iter().all(|frame| frame.is_tail && frame.recursion.is_none())
            && frames.iter().all(|frame| frame.locals.iter().all(|local| local.site.is_none()));
        let has_alloca = frames.iter().any(|frame| !frame.alloca_sites.is_empty());
        // Without it, the survey has just changed and the pass will not count.
        let Some(recursion) = frames[0].recursion.clone() else { return Ok(result) };
        let (returned, owner) = (
            frames.swap_remove(0).result.clone(),
            self.callers.iter().position(|frame| frame.function == Some(function)),
        );
        if has_alloca {
            return self.unsupported("`alloca` in a recursive function");
        } else if is_tail {
            self.pass(&recursion.parameters, arguments)?;
            self.jump(recursion.head);
            return Ok(result);
        }
        let results = self.variables_of(&result);
        let live: Vec<Symbol> =
            self.live[recursion.first_live..].iter().copied().filter(|live| !results.contains(live)).collect();
        let (resume, counter) = (self.new_block(), self.stack_depth.unwrap_or_else(|| self.new_counter()));
        let depth = self.terms.symbol(*self.stack_depth.insert(counter));
        for &variable in &live {
            let (map, is_top) = (self.saved_map(variable), self.terms.equal(self.terms.argument(0), depth));
            self.assign(map, self.terms.update(map, 1, is_top, self.terms.symbol(variable)));
        }
        self.assign(counter, self.terms.add(depth, 1));
        self.pass(&recursion.parameters, arguments)?;
        self.assign(recursion.return_address, self.terms.constant(recursion.resumes.len() as i128 + 1));
        self.jump(recursion.head);
        let frame = owner.map_or(&mut self.frame, |index| &mut self.callers[index]);
        frame.recursion.iter_mut().for_each(|recursion| recursion.resumes.push(resume));

        self.start_label(resume);
        self.assign_all(&results, &returned.words);
        self.assign(counter, self.terms.subtract(depth, 1));
        for variable in live {
            let map = self.saved_map(variable);
            self.assign(variable, self.terms.apply(map, &[depth]));
        }
        Ok(result)
    }

    fn saved_map(&mut self, variable: Symbol) -> Symbol {
        self.saved.get(&variable).copied().unwrap_or_else(|| {
            let map = self
                .new_variable(self.graph.variables[variable.0 as usize].name.clone(), VariableRole::Saved(variable));
            self.make_global(1);
            *self.saved.entry(variable).or_insert(map)
        })
    }

    /// At a function's exit: goes back to the recursive call that is waiting, if one is.
    pub(super) fn resume_recursion(&mut self, earlier_events: usize) {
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
        self.tables.survey.recursive.entry(function).or_default().extend(lasting);
    }
}
