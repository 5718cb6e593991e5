//! Initialisers, and the variables that have them.

use super::*;

type List<'a> = &'a [Node<InitializerListItem>];

#[derive(Clone, Copy)]
pub enum Initialiser<'a> {
    Expression(Expr<'a>),
    List(List<'a>),
}

impl<'a> From<&'a Node<Initializer>> for Initialiser<'a> {
    fn from(initialiser: &'a Node<Initializer>) -> Self {
        match &initialiser.node {
            Initializer::Expression(expression) => Initialiser::Expression(expression),
            Initializer::List(items) => Initialiser::List(items),
        }
    }
}

impl Initialiser<'_> {
    fn without_braces(self) -> Self {
        match self {
            Initialiser::List([only]) if only.node.designation.is_empty() => (&*only.node.initializer).into(),
            _ => self,
        }
    }
}

#[derive(Clone)]
enum Item<'a> {
    Expression(Expr<'a>),
    Character(u8),
}

/// What an initialiser puts at each offset. All the rest is zero.
type Plan<'a> = BTreeMap<i128, (Type, Item<'a>)>;
/// The name of a variable, and what tells it from others.
type Name<'n> = (Key, &'n str);
type Given<'a> = Option<Initialiser<'a>>;

/// A member or an element of the aggregate at `offset`.
struct Cursor {
    aggregate: Type,
    offset: i128,
    index: i128,
}

const OUTSIDE: &str = "an initialiser lies outside its object";

impl<'a> Lowerer<'a> {
    /// Gives the plan, and the type with its length if that was left open.
    fn plan(&mut self, ty: &Type, given: Given<'a>) -> Result<(Plan<'a>, Type)> {
        let mut plan = Plan::new();
        let length = given.map(|given| self.plan_part(ty, 0, given, &mut plan)).transpose()?.map(Length::Fixed);
        match (&ty.kind, length) {
            (Kind::Array(element, Length::Unknown), Some(length)) => Ok((plan, Type::clone(element).array(length))),
            _ => Ok((plan, ty.clone())),
        }
    }

    /// The text, if this is a string for an array of characters.
    fn string_for(ty: &Type, given: Initialiser<'a>) -> Option<&'a [String]> {
        let Kind::Array(element, _) = &ty.kind else { return None };
        let Initialiser::Expression(value) = given.without_braces() else { return None };
        let Expression::StringLiteral(text) = &value.node else { return None };
        element.integer().filter(|integer| integer.bits == 8).map(|_| &text.node[..])
    }

    /// Gives the number of elements that the initialiser reaches.
    fn plan_part(&mut self, ty: &Type, offset: i128, given: Initialiser<'a>, plan: &mut Plan<'a>) -> Result<i128> {
        let end =
            if matches!(ty.kind, Kind::Array(_, Length::Unknown)) { i128::MAX } else { offset + self.size(ty)? };
        // The last initialiser of a part replaces all that came before.
        if let Some((&at, (old, _))) = plan.range(..=offset).next_back() {
            let straddles = at + self.size(old)? > if at == offset { end } else { offset };
            self.exclude(straddles, "an initialiser that overrides part of a struct value")?;
        }
        Vec::from_iter(plan.range(offset..end).map(|(&at, _)| at)).iter().for_each(|at| _ = plan.remove(at));
        if let Some(text) = Self::string_for(ty, given) {
            let (bytes, item) = (self.string_bytes(text)?, |&byte| (ty.innermost().clone(), Item::Character(byte)));
            plan.extend((offset..end).zip(bytes.iter().map(item)));
            return Ok(bytes.len() as i128);
        }
        match if ty.is_aggregate() { given } else { given.without_braces() } {
            Initialiser::List(items) if ty.is_aggregate() => return self.plan_list(ty, offset, items, plan),
            Initialiser::Expression(value) if end > offset => {
                plan.insert(offset, (ty.clone(), Item::Expression(value)))
            }
            _ => return self.refuse("an initialiser does not suit its type"),
        };
        Ok(1)
    }

    /// The type and the offset of the part under a cursor; `None` past the end.
    fn under(&self, cursor: &Cursor) -> Result<Option<(Type, i128)>> {
        if let Kind::Array(element, length) = &cursor.aggregate.kind {
            let length = if let Length::Fixed(length) = length { *length } else { 1 << 62 };
            let offset = cursor.offset + self.size(element)? * cursor.index.clamp(0, length);
            return Ok((0..length).contains(&cursor.index).then(|| (Type::clone(element), offset)));
        }
        let body = self.fields(&cursor.aggregate)?;
        Ok(body.fields.get(cursor.index as usize).map(|field| (field.ty.clone(), cursor.offset + field.offset)))
    }

    /// A cursor at the start of the part under the last one.
    fn inside(&self, path: &[Cursor]) -> Result<Cursor> {
        let (aggregate, offset) = self.some(self.under(&path[path.len() - 1])?, OUTSIDE)?;
        Ok(Cursor { aggregate, offset, index: 0 })
    }

    fn plan_list(&mut self, ty: &Type, offset: i128, items: List<'a>, plan: &mut Plan<'a>) -> Result<i128> {
        let (mut path, mut length) = (vec![Cursor { aggregate: ty.clone(), offset, index: 0 }], 0);
        for item in items {
            let initialiser = Initialiser::from(&*item.node.initializer);
            for _ in 0..self.designate(&item.node.designation, &mut path)? {
                let mut part = self.inside(&path)?;
                while self.omits_braces(&part.aggregate, initialiser)? {
                    path.push(part);
                    part = self.inside(&path)?;
                }
                self.nested(item.span, |this| this.plan_part(&part.aggregate, part.offset, initialiser, plan))?;
                length = length.max(path[0].index + 1);
                path.last_mut().into_iter().for_each(|cursor| cursor.index += 1);
                while path.len() > 1 && self.under(&path[path.len() - 1])?.is_none() {
                    path.pop();
                    path.last_mut().into_iter().for_each(|cursor| cursor.index += 1);
                }
            }
        }
        Ok(length)
    }

    /// Whether the initialiser is for the first member of this part, and not for all of it.
    fn omits_braces(&mut self, part: &Type, initialiser: Initialiser<'a>) -> Result<bool> {
        let Initialiser::Expression(value) = initialiser else { return Ok(false) };
        Ok(match part.kind {
            Kind::Array(..) => Self::string_for(part, initialiser).is_none(),
            Kind::Record(_) => self.unevaluated(|this| this.type_of(value)).0?.kind != part.kind,
            _ => false,
        })
    }

    /// Moves to the designated part, and gives the number of elements that a range designates.
    fn designate(&mut self, designators: &'a [Node<Designator>], path: &mut Vec<Cursor>) -> Result<i128> {
        let mut count = 1;
        path.truncate(if designators.is_empty() { path.len() } else { 1 });
        for (position, designator) in designators.iter().enumerate() {
            path.extend((position > 0).then(|| self.inside(path)).transpose()?);
            let aggregate = path[path.len() - 1].aggregate.clone();
            let indices = match (&designator.node, &aggregate.kind) {
                (Designator::Member(name), _) => {
                    self.member_path(&aggregate, &name.node.name)?.into_iter().map(|index| index as i128).collect()
                }
                (Designator::Index(index), Kind::Array(..)) => vec![self.constant(index)?],
                (Designator::Range(range), Kind::Array(element, _)) if !element.is_aggregate() => {
                    let first = self.constant(&range.node.from)?;
                    count = self.constant(&range.node.to)? - first + 1;
                    vec![first]
                }
                _ => return self.unsupported("this designator"),
            };
            for (depth, index) in indices.into_iter().enumerate() {
                path.extend((depth > 0).then(|| self.inside(path)).transpose()?);
                path.last_mut().into_iter().for_each(|cursor| cursor.index = index);
            }
        }
        Ok(count)
    }

    /// Evaluates each expression of a plan once.
    fn evaluate_plan(&mut self, id: Key, plan: Plan<'a>) -> Result<Vec<(i128, Operand)>> {
        let (mut expressions, mut indices) = (Vec::new(), BTreeMap::new());
        for (_, item) in plan.values() {
            if let &Item::Expression(expression) = item
                && *indices.entry(key(expression)).or_insert(expressions.len()) == expressions.len()
            {
                expressions.push(expression);
            }
        }
        let values = self.in_any_order(id, expressions.len(), false, &|this, index| this.value(expressions[index]))?;
        let convert = |(offset, (ty, item))| {
            let value = match item {
                Item::Expression(expression) => values[indices[&key(expression)]].clone(),
                Item::Character(byte) => self.literal(byte.into(), INT),
            };
            Ok((offset, self.convert(value, &ty)?))
        };
        plan.into_iter().map(convert).collect()
    }

    /// For each map, the offsets at which the values change it. Structs with arrays are left out.
    fn steps(&mut self, values: &[(i128, Operand)]) -> Result<BTreeMap<Symbol, Vec<(i128, TermId)>>> {
        let mut steps: BTreeMap<Symbol, Vec<(i128, TermId)>> = BTreeMap::new();
        for (offset, value) in values.iter().filter(|(_, value)| value.place != Place::Copy) {
            let layout = self.layout(&value.ty)?;
            for (word, &term) in self.layouts.words(layout).iter().zip(&value.words) {
                let cell = [(offset + word.offset, term), (offset + word.offset + word.size, TermId::ZERO)];
                steps.entry(word.map).or_insert(vec![(0, TermId::ZERO)]).extend(cell);
            }
        }
        Ok(steps)
    }

    /// The words of a value of a type that holds no array.
    fn assemble(&mut self, ty: &Type, values: &[(i128, Operand)]) -> Result<Vec<TermId>> {
        let (steps, layout) = (self.steps(values)?, self.layout(ty)?);
        let at = |map, offset| {
            steps.get(&map).and_then(|steps| steps[..steps.partition_point(|step| step.0 <= offset)].last())
        };
        let words = self.layouts.words(layout);
        Ok(words.iter().map(|word| at(word.map, word.offset).map_or(TermId::ZERO, |step| step.1)).collect())
    }

    /// The cells of an object, in each of its maps, as a term on the offset argument.
    fn contents(&mut self, ty: &Type, values: &[(i128, Operand)]) -> Result<Vec<(Symbol, TermId)>> {
        let (steps, layout) = (self.steps(values)?, self.object_layout(ty)?);
        let table = |map| self.terms.table(self.any_cell().offset, steps.get(&map).map_or(&[], Vec::as_slice));
        Ok(self.maps(layout).into_iter().map(|map| (map, table(map))).collect())
    }

    /// Gives a new local its first value.
    pub fn initialise(&mut self, local: &Operand, values: &[(i128, Operand)]) -> Result<()> {
        self.effects += 1;
        if local.place != Place::Memory {
            let words = self.assemble(&local.ty, values)?;
            self.assign_all(&self.variables_of(local), &words);
            return Ok(());
        }
        let (object, events) = (local.pointer(), self.events.len());

        for (map, table) in self.contents(&local.ty, values)? {
            // Padding stays arbitrary.
            let has_padding = map == INTEGERS[0] && self.survey.bytewise && local.ty.innermost().is_aggregate();
            let cell = Pointer { offset: self.any_cell().offset, ..object };
            let is_cell = if has_padding { self.integer_lies_at(cell, 1, None) } else { TermId::TRUE };
            self.set_cells(map, object.object, is_cell, table);
        }
        for (offset, value) in values.iter().filter(|(_, value)| value.place == Place::Copy) {
            self.copy_value(self.advance(object, *offset), value)?;
        }
        // Nothing else can have seen the object yet.
        self.events.truncate(events);
        Ok(())
    }

    /// One past the last byte of the type, or of what the plan puts in its flexible array member.
    fn extent(&self, ty: &Type, plan: &Plan) -> Result<i128> {
        let planned =
            plan.last_key_value().map_or(Ok(0), |(offset, (last, _))| self.size(last).map(|size| offset + size))?;
        Ok(self.size(ty)?.max(planned))
    }

    pub fn automatic_variable(&mut self, (id, name): Name, ty: Type, given: Given<'a>) -> Result<Operand> {
        let is_open = matches!(ty.kind, Kind::Array(_, Length::Unknown));
        let ty = if is_open { self.plan(&ty, given)?.1 } else { ty };
        let local = self.new_local(id, name, ty.clone())?;
        if local.place != Place::Memory && (given.is_none() || self.survey.read_early.contains(&id)) {
            self.havoc_variables(&local, &Havoc::Uninitialised);
        }
        if given.is_some() {
            let (plan, events) = (self.plan(&ty, given)?.0, self.events.len());
            self.require(self.extent(&ty, &plan)? == self.size(&ty)?, OUTSIDE)?;
            let values = self.evaluate_plan(id, plan)?;
            let since = &self.events[events..];
            let reads = |&word| since.iter().any(|event| event.touches.contains(&(Resource::Local(word), false)));
            let names_itself = local.words.iter().any(reads);
            let may_write = local.place == Place::Memory && ty.is_aggregate() && since.iter().any(Event::writes);
            self.exclude(names_itself && may_write, "an initialiser that may write to its object")?;
            self.survey.read_early.extend(names_itself.then_some(id));
            self.initialise(&local, &values)?;
        }
        Ok(local)
    }

    pub fn compound_literal(&mut self, literal: &'a CompoundLiteral) -> Result<Operand> {
        let (id, ty) = (key(literal), self.type_name(&literal.type_name)?);
        let initialiser = Some(Initialiser::List(&literal.initializer_list));
        if !self.lives_in_memory(id, &ty) && !*self.survey.assigned.entry(id).or_default() {
            let plan = self.plan(&ty, initialiser)?.0;
            let values = self.evaluate_plan(id, plan)?;
            Ok(Operand::new(ty.clone(), Place::Frozen(id), self.assemble(&ty, &values)?))
        } else if self.frame.function.is_none() {
            self.new_static((id, ""), ty, true, initialiser)
        } else {
            self.automatic_variable((id, ""), ty, initialiser)
        }
    }

    /// A variable that lasts the whole run, unless it exists already. If it is not defined, its value is arbitrary.
    pub fn new_static(&mut self, (id, name): Name, ty: Type, is_defined: bool, given: Given<'a>) -> Result<Operand> {
        if let Some(known) = self.objects.statics.get(&id) {
            return Ok(known.clone());
        }
        let (mut variable, number) = if self.lives_in_memory(id, &ty) {
            let layout = self.object_layout(&ty)?;
            let address = self.new_fixed(kind_for(&ty), layout, 0);
            (Operand::new(ty.clone(), Place::Memory, address.words()), Some(self.objects.fixed.len()))
        } else {
            let variable = self.new_variables(name, &ty, Place::Static(id))?;
            self.make_global(variable.words.len());
            (variable, None)
        };
        // The initialiser may take its address.
        self.objects.statics.insert(id, variable.clone());
        self.frame.function.inspect(|_| self.bind(name, Entity::Local(variable.clone())));
        let plan;
        (plan, variable.ty) = self.plan(&ty, given)?;
        let (size, values) = (self.extent(&variable.ty, &plan)?, self.evaluate_plan(id, plan)?);
        let is_constant = |value: &Operand| value.words.iter().all(|&word| self.terms.as_constant(word).is_some());
        let all_constant = values.iter().all(|(_, value)| value.place != Place::Copy && is_constant(value));
        self.require(all_constant, &format!("the initialiser of `{name}` is not constant"))?;
        if let Some(number) = number {
            self.objects.fixed[number - 1].end = self.terms.constant(size);
            let contents = self.contents(&variable.ty, &values)?.into_iter().filter(|_| is_defined);
            self.objects.contents.extend(contents.map(|(map, table)| ((map, number as i128), (table, ty.is_const))));
        } else if !is_defined {
            self.objects.facts.push(self.in_range(&variable));
        } else if ty.is_const {
            variable = Operand::new(ty.clone(), Place::Frozen(id), self.assemble(&ty, &values)?);
        } else {
            let words = self.assemble(&ty, &values)?;
            self.objects.prologue.extend(self.variables_of(&variable).into_iter().zip(words));
        }
        self.objects.statics.insert(id, variable.clone());
        Ok(variable)
    }
}
